// A [[history]]: for each state a formula of t, or a column of observations.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "refugia/model/initial_history.hpp"
#include "study/context.hpp"

namespace refugia::study {

class GivenHistory {
 public:
  /// One dynamic state's part.
  struct Curve {
    bool given = false;
    formula::Expr formula;
    formula::Evaluator value, slope;
    /// Each changes sign where the formula passes from one branch to another.
    std::vector<formula::Evaluator> switches;
    /// Observations, joined by straight lines. If there are any, they replace the formula.
    std::vector<double> times, observed;

    [[nodiscard]] bool is_constant() const {
      return times.empty() ? formula.is_fixed() : times.size() == 1;
    }
    [[nodiscard]] double at(double when, std::span<const double> parameters) const;
    [[nodiscard]] double slope_at(double when, std::span<const double> parameters) const;
  };

  GivenHistory(const Entry& entry, const Context& context);

  [[nodiscard]] std::unique_ptr<model::InitialHistory> at(std::span<const double> parameters) const;
  [[nodiscard]] const std::vector<Curve>& curves() const { return curves_; }
  [[nodiscard]] const std::string& to_toml() const { return toml_; }

 private:
  void read_formula(const Entry& entry, const Context& context);
  void read_observations(const Entry& entry, const Context& context);

  std::vector<Curve> curves_;
  bool is_plain_ = true;  ///< constant, and with no state that has an `initial`
  formula::Evaluator values_;
  std::string toml_;
};

/// The dynamic state that the entry's key names. Refuses any other key.
std::size_t state_with_history(const Entry& entry, const model::Model& model);

}  // namespace refugia::study
