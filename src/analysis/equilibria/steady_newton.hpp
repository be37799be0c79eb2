// Newton's method for a state at which every rate is 0.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "analysis/equilibria/jacobian_lu.hpp"
#include "analysis/equilibria/rate_terms.hpp"

namespace refugia::analysis {

/// A dynamic state at one set of parameters.
struct Coordinate {
  bool population = true;
  double low = 0, high = 1;  ///< where its values are expected

  [[nodiscard]] double size() const { return std::max(std::abs(low), std::abs(high)); }
};

struct RestPoint {
  std::vector<double> state;  ///< the dynamic states
  double error = 0;           ///< relative
  bool saddle = false;        ///< an odd number of its roots are real and positive
};

class SteadyNewton {
 public:
  enum class Form {
    /// log(gains / losses) = 0 in the logarithms of the states, whose signs are kept. Rates made
    /// of products and ratios are nearly linear in this form, at every scale.
    logarithmic,
    /// Rates per head = 0 in the states themselves; a real state may change sign or be 0.
    per_head,
  };

  SteadyNewton(const RateTerms& terms, std::span<const double> parameters,
               std::span<const Coordinate> coordinates);

  /// Populations that are 0 in `start` stay so. Nothing if it fails, heads for a `known` point, or
  /// ends at one that rounding alone could have made.
  std::optional<RestPoint> solve(std::span<const double> start, Form form,
                                 std::span<const RestPoint> known = {});

  /// The greatest difference in any state, relative to its size.
  [[nodiscard]] double distance(std::span<const double> a, std::span<const double> b) const;

 private:
  struct Row {
    double gain = 0, loss = 0;
    double weight = 0;      ///< turns a rate into the residual, in the form per head
    double unit = 0;        ///< the change of the state for a step of 1
    std::size_t place = 0;  ///< among the unknowns
    bool unknown = false;
  };

  void evaluate(std::span<const double> state);
  double find_residuals(std::span<const double> state);
  void choose_units();
  bool factor_jacobian();
  void move(double fraction);
  [[nodiscard]] double allowed_fraction(double stride) const;
  [[nodiscard]] bool step_is_negligible() const;
  [[nodiscard]] bool heads_for(std::span<const RestPoint> known) const;
  std::optional<RestPoint> finish();

  const RateTerms& terms_;
  RateTerms::Values values_;
  std::span<const Coordinate> coordinates_;
  Form form_ = Form::logarithmic;
  std::vector<Row> rows_;
  std::vector<std::size_t> unknowns_;
  std::vector<double> state_, trial_, residuals_, step_;
  JacobianLu lu_;
};

}  // namespace refugia::analysis
