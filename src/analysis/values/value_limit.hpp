// What a state with a value tends to at one phase of an attractor, as the dying populations vanish
// and the time grows without bound.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "analysis/context.hpp"
#include "analysis/fate.hpp"
#include "analysis/values/expansion.hpp"

namespace refugia::analysis {

/// An orbit on its attractor.
struct LongRun {
  const Context& context;
  std::span<const double> parameters;
  const Fate& fate;  ///< of the dynamic states, whose survival must be known
  double time;       ///< how far it has been followed
  /// A state's coordinate at a time, as far back as the model reads it.
  std::function<double(std::size_t, double)> coordinate;
  /// A population's per-capita rate now. Only an orbit at rest needs it.
  std::function<double(std::size_t)> growth_rate;
};

struct ValueLimit {
  enum class Trend { unknown, vanishes, finite, diverges };

  Trend trend = Trend::unknown;
  double value = missing;  ///< 0 or infinite too
  double error = 0;
  double decay_rate = missing;  ///< where it vanishes exponentially, at a rate that is known
  /// It depends on the ratio of two dying populations, or on the orbit at a fixed time, so other
  /// members on the attractor may have another.
  bool depends_on_history = false;
};

bool has_dying_source(const ValueFormula& formula, const Fate& fate);
/// Whether it reads a state that has no bounds, such as a tally beside an attractor.
bool has_unknown_source(const ValueFormula& formula, const Fate& fate);

/// The formula's own t reads `time` + `clock_offset`. The angular frequencies of its periodic
/// functions of t are added to `frequencies`.
ValueLimit limit_of(const LongRun& run, std::size_t state, double time, double clock_offset,
                    std::vector<double>& frequencies);

/// How far the states that persist are taken to be from their true values.
enum class StateErrors {
  none,
  noise,        ///< the solver's own error
  established,  ///< the errors of their bounds, which include what is left of the transient
  tie,          ///< the share by which two sides of a claim may differ and count as equal
};

/// The formula with those errors, and no doubt about the dying populations. It sets `branches` as
/// ExpansionSetting does.
Expansion expand_on_orbit(const LongRun& run, std::size_t state, double time, double clock_offset,
                          StateErrors errors, std::size_t* branches = nullptr);

ValueLimit limit_from(const Expansion& expansion);

}  // namespace refugia::analysis
