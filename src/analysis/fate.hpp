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
  heteroclinic,  ///< an attracting cycle of saddles
};
inline constexpr std::array<std::string_view, 9> kind_names{
    "not_computed", "equilibrium", "periodic", "quasiperiodic", "chaotic",
    "unbounded",    "undecided",   "failed",   "heteroclinic"};

inline bool is_attractor(Kind kind) { return kind <= Kind::chaotic || kind == Kind::heteroclinic; }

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
  bad_history,       ///< negative for a population, or not finite
  chattering,        ///< a switch flips back and forth without end
  weak_damping,      ///< circling a focus too steadily to tell a cycle from a spiral
  residue,           ///< all that is left of a population may be numerical error
  below_range,       ///< a population became too rare to follow, and is not known to die
  changing_forcing,  ///< the rates' dependence on t has not reached a limit
  weak_invasion,     ///< a rare population's exponent cannot be told from 0
  contradiction,     ///< the histories and the linearisations disagree
  intermittent,      ///< a population keeps running out and coming back
  endless_firing,    ///< impulses crowd towards one instant
};
inline constexpr std::array<std::string_view, 22> reason_names{"not_computed",
                                                               "none",
                                                               "transient",
                                                               "slow_convergence",
                                                               "unstable_equilibrium",
                                                               "heteroclinic",
                                                               "weak_exponent",
                                                               "not_finite",
                                                               "step_too_small",
                                                               "step_budget",
                                                               "future_lag",
                                                               "history_discarded",
                                                               "bad_history",
                                                               "chattering",
                                                               "weak_damping",
                                                               "residue",
                                                               "below_range",
                                                               "changing_forcing",
                                                               "weak_invasion",
                                                               "contradiction",
                                                               "intermittent",
                                                               "endless_firing"};

enum class Survival : std::uint8_t {
  unknown,
  persists,
  dies,
  recurs,  ///< its liminf is 0 and its limsup is not
};

/// The long-run behaviour of one state.
struct StateFate {
  double liminf = missing, limsup = missing, mean = missing;
  /// How far each true value may lie from the stated one, through numerical error, unfinished
  /// transients or finite sampling. Infinite if nothing is established.
  double liminf_error = infinite, limsup_error = infinite, mean_error = infinite;
  Survival survival = Survival::unknown;  ///< of a population
  double decay_rate = missing;            ///< positive, where it dies
  /// Its level has no effect on any rate, and so may differ from member to member on one attractor.
  bool ignorable = false;
  /// Of a measured formula that the states' errors can take to 0: the size of what cancels there.
  double cancelled_size = 0;
};

inline StateFate dying_at(double rate) { return {0, 0, 0, 0, 0, 0, Survival::dies, rate}; }

/// What a cycle's multiplier must still confirm.
struct CycleProviso {
  /// The errors hold if the multiplier's modulus is this far from 1, and else grow in proportion.
  double contraction = 0;
  /// The orbit goes round a focus so weak that a spiral would look the same.
  bool may_be_spiral = false;
};

struct Fate {
  Kind kind = Kind::undecided;
  Reason reason = Reason::none;
  std::vector<StateFate> states;  ///< for every state of the model
  double period = missing;
  CycleProviso proviso{};
  double lyapunov = missing, lyapunov_error = missing;
  double settle_time = missing;
  double end_time = 0;
  std::int64_t steps = 0;
  bool starts_positive = true;  ///< no population is 0 from the start on, as theorems assume

  /// Takes back the figures that only an attractor has.
  void clear_attractor_figures() { period = lyapunov = lyapunov_error = settle_time = missing; }
};

}  // namespace refugia::analysis
