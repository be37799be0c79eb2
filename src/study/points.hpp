// The points of a study: [parameters] and [sampling].
#pragma once

#include <memory>
#include <optional>

#include "refugia/formula/evaluator.hpp"
#include "refugia/study/study.hpp"
#include "study/random.hpp"
#include "study/round_settings.hpp"
#include "study/spacing.hpp"
#include "study/table.hpp"

namespace refugia::study {

inline constexpr std::int64_t max_points = 1'000'000'000'000;

struct Points {
  enum class Method { grid, sobol, latin, table, adaptive, search };

  /// A line of the resolved [parameters].
  struct Setting {
    std::size_t parameter;
    std::string toml;
  };

  Method method = Method::grid;
  std::uint64_t count = 1;
  std::uint64_t seed = 0;
  std::vector<Setting> settings;
  std::vector<double> fixed;  ///< a value for every parameter; those that vary are overwritten
  std::vector<Axis> axes;
  std::vector<Domain> domains;  ///< for each axis of a sample or a search
  SobolSequence sobol;
  std::optional<Table> table;  ///< a column for each axis
  /// Until its points are chosen, an adaptive map has those of its finest grid, and a search those
  /// of a Sobol sample.
  std::optional<RoundSettings> rounds;
  std::shared_ptr<const std::vector<double>> chosen;  ///< the axes' values, point by point

  /// The parameters that are formulas of others, and those formulas, of the rest only.
  std::vector<std::size_t> derived;
  std::vector<formula::Expr> derivations;
  formula::Evaluator derive;

  [[nodiscard]] bool is_grid() const {
    return (method == Method::grid || method == Method::adaptive) && !chosen;
  }
  void write(std::uint64_t point, std::span<double> values) const;
  /// `location` has a value for each axis.
  void write_at(std::span<const double> location, std::span<double> values) const;
  /// One point, with the axes fixed at its values.
  [[nodiscard]] Points only(std::uint64_t point) const;
  [[nodiscard]] std::string_view method_name() const;
  [[nodiscard]] std::string to_toml(const model::Model& model) const;

 private:
  [[nodiscard]] double sampled(std::uint64_t point, std::size_t axis) const;
  void write_derived(std::span<double> values) const;
};

Points read_points(const Context& context);

}  // namespace refugia::study
