// Arithmetic and logic on quantities that are known only within bounds.
#pragma once

#include <cmath>
#include <cstdint>

#include "analysis/fate.hpp"
#include "refugia/formula/expression.hpp"

namespace refugia::analysis {

/// A tie between measured sides is `nearly` true. Its negation is then `hardly` true, not false, so
/// that no arrangement of a claim turns a tolerance into a counterexample.
enum class Truth : std::uint8_t { no, hardly, unknown, nearly, yes };

struct Uncertain {
  double value = missing;
  double low = -HUGE_VAL, high = HUGE_VAL;
  double size = 0;  ///< of the parts that it came from; tolerances and margins are relative to it
  Truth truth = Truth::unknown;  ///< as a condition
  double margin = missing;       ///< of a condition
  double room = missing;         ///< its margin before that is divided by the size

  /// Entirely unknown if the value is NaN. An error that is NaN counts as infinite.
  static Uncertain around(double value, double error, double size);
};

/// Where the arguments of an operation come from, in rising order of doubt.
enum class Source : std::uint8_t {
  parameters,    ///< sides that differ by rounding alone are equal
  coefficients,  ///< so are those that differ by errors which are hardly larger
  equilibria,
  members,  ///< the errors are estimates, so a comparison needs some room beyond them to be false
};

/// Any operation but `select` and those without arguments; a function of one ignores `b`.
Uncertain operate(formula::Op op, const Uncertain& a, const Uncertain& b, Source source);

Uncertain choose(const Uncertain& condition, const Uncertain& then, const Uncertain& otherwise);

/// A comparison in a hypothesis, one side of which does not exist. It is `hardly` true, since the
/// search may have missed an equilibrium.
Uncertain unmet_condition();

/// A number worked out from the parameters, with bounds on its rounding.
Uncertain with_rounding(const Uncertain& exact);

}  // namespace refugia::analysis
