// What became of one member. The values of these enumerations are stored in results.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <string_view>
#include <vector>

namespace refugia::analysis {

inline constexpr double missing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double infinite = std::numeric_limits<double>::infinity();

enum class Kind : std::uint8_t {
  equilibrium = 1,
  periodic,
  quasiperiodic,
  chaotic,
  unbounded,
  undecided,
  failed,
};
inline constexpr std::array<std::string_view, 8> kind_names{
    "not_computed", "equilibrium", "periodic",  "quasiperiodic",
    "chaotic",      "unbounded",   "undecided", "failed"};

/// Why a member is undecided or failed.
enum class Reason : std::uint8_t {
  none = 1,
  transient,             ///< still changing at t_end
  slow_convergence,      ///< nearing an equilibrium or a cycle, too slowly to tell which
  unstable_equilibrium,  ///< resting on or passing an equilibrium that is not known to be stable
  heteroclinic,          ///< ever longer stays at ever lower densities
  weak_exponent,         ///< aperiodic, with an exponent that cannot be told from 0
  not_finite,            ///< a rate is NaN or infinite
  step_too_small,
  step_budget,
  future_lag,
  history_discarded,
  bad_history,  ///< negative for a population, or not finite
  chattering,   ///< a switch flips back and forth without end
};
inline constexpr std::array<std::string_view, 14> reason_names{
    "not_computed",         "none",         "transient",     "slow_convergence",
    "unstable_equilibrium", "heteroclinic", "weak_exponent", "not_finite",
    "step_too_small",       "step_budget",  "future_lag",    "history_discarded",
    "bad_history",          "chattering"};

enum class Survival : std::uint8_t { unknown, persists, dies };

/// The long-run behaviour of one state.
struct StateFate {
  double liminf = missing, limsup = missing, mean = missing;
  /// How far each true value may lie from the stated one, through numerical error, unfinished
  /// transients or finite sampling. Infinite if nothing is established.
  double liminf_error = infinite, limsup_error = infinite, mean_error = infinite;
  Survival survival = Survival::unknown;  ///< of a population
  double decay_rate = missing;            ///< positive, where it dies
};

inline StateFate dying_at(double rate) { return {0, 0, 0, 0, 0, 0, Survival::dies, rate}; }

struct Fate {
  Kind kind = Kind::undecided;
  Reason reason = Reason::none;
  std::vector<StateFate> states;  ///< for every state of the model
  double period = missing;
  double lyapunov = missing, lyapunov_error = missing;
  double settle_time = missing;
  double end_time = 0;
  std::int64_t steps = 0;
  bool starts_positive = true;  ///< no population is 0 at t = 0, as theorems assume
};

}  // namespace refugia::analysis
