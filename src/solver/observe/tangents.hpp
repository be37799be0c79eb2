// A member's solutions of the linearised equation, which the system integrates beside its states.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace refugia::solver {

struct Column;
struct CompiledSystem;
class Trajectory;

class Tangents {
 public:
  Tangents(const CompiledSystem& system, const Column& column, Trajectory& trajectory)
      : system_(system), column_(column), trajectory_(trajectory) {}

  /// Starts them as independent waves over the last lag, in proportion to the populations.
  void seed();

  /// Samples a tangent over the lag before `when`, as changes of the coordinates of the states that
  /// `counted` marks. With no tangent given, it samples the direction of the flow.
  void sample(std::optional<std::size_t> tangent, double when, const std::vector<bool>& counted,
              std::vector<double>& samples) const;
  /// Replaces the tangent, with its past, by this combination of tangents 0, 1 and so on.
  void combine(std::size_t tangent, std::span<const double> weights);

 private:
  const CompiledSystem& system_;
  const Column& column_;
  Trajectory& trajectory_;
};

}  // namespace refugia::solver
