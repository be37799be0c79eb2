// The drawn histories of [ensemble].
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "refugia/model/initial_history.hpp"
#include "study/context.hpp"

namespace refugia::study {

inline constexpr std::int64_t max_members = 1'000'000;

class Ensemble {
 public:
  Ensemble() = default;
  Ensemble(const Context& context, std::size_t given_count);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool has_probes() const { return probes_.value_or(size_ > 0); }
  /// For each dynamic state. That of a state with an `initial` is not used.
  [[nodiscard]] const std::vector<model::Range>& ranges() const { return ranges_; }
  [[nodiscard]] std::unique_ptr<model::InitialHistory> history(
      std::size_t draw, std::span<const double> parameters) const;
  [[nodiscard]] std::string to_toml(const model::Model& model) const;

  /// Maps a share in (0, 1) into a state's range.
  struct Interval {
    Interval(double low, double high, bool prefer_logarithmic);
    [[nodiscard]] double at(double share) const;
    [[nodiscard]] double slope_at(double share) const;

    double low, high;
    bool logarithmic;
    double width;  ///< in the logarithm, if logarithmic
  };

 private:
  void read(const Entry& section, const Context& context);
  [[nodiscard]] std::vector<Interval> intervals_at(std::span<const double> parameters) const;
  [[nodiscard]] double longest_lag(std::span<const double> parameters) const;

  std::size_t size_ = 0;
  std::uint64_t seed_ = 0;
  std::optional<bool> probes_;
  bool smooth_ = false;
  bool logarithmic_ = true;
  std::vector<model::Range> ranges_;
  formula::Evaluator ends_;  ///< low and high of each state in turn
  formula::Evaluator lags_;
  std::vector<Interval> fixed_intervals_;  ///< if no range depends on the parameters
};

}  // namespace refugia::study
