// What depends on the parameters alone. The members of a point share it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "solver/compile/compiled_system.hpp"
#include "solver/outcome.hpp"

namespace refugia::solver {

struct PointConstants {
  /// It shares with `other` the rules of the integrals that are the same there.
  PointConstants(const CompiledSystem& system, std::span<const double> at_parameters,
                 const PointConstants* other = nullptr);

  /// Writes them into a lane's rows.
  void load(const CompiledSystem& system, const Column& column) const;

  std::vector<double> parameters;
  std::vector<double> values;           ///< of CompiledSystem::constants
  std::span<const double> fixed, lags;  ///< within `values`
  std::vector<std::shared_ptr<const IntegralRule>> integrals;
  double shortest_lag = infinity, longest_lag = 0;
  double longest_step = infinity;
  /// The longest period or beat of the forcing: 0 with none, infinite if it does not repeat.
  double forcing_period = 0;
  double last_scheduled_change = 0;  ///< as in model::Structure
  /// For each impulse, its period or 0, and its listed times in rising order or its first.
  struct Timetable {
    double period = 0;
    std::vector<double> times;
  };
  std::vector<Timetable> timetables;
  double smallest_magnitude = 1;  ///< among 1 and the fixed values that are not 0
  /// The SIMD routines multiply by the reciprocal of a fixed divisor, which makes 0/0 NaN and not
  /// 0.
  bool has_infinite = false;
  bool has_underflowed = false;  ///< a fixed value is 0 only because a double cannot hold it
  std::optional<Outcome> fault;  ///< a lag or a time of an impulse is not valid

  PointConstants(const PointConstants&) = delete;
  PointConstants& operator=(const PointConstants&) = delete;
};

/// Keeps the constants of the latest point, as its members come one after another.
class ConstantsCache {
 public:
  explicit ConstantsCache(const CompiledSystem& system) : system_(system) {}
  const std::shared_ptr<const PointConstants>& at(std::span<const double> parameters);

 private:
  const CompiledSystem& system_;
  std::shared_ptr<const PointConstants> latest_;
};

}  // namespace refugia::solver
