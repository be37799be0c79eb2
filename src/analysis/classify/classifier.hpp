// The sequence of rules that turns the evidence on one orbit into its fate.
#pragma once

#include "analysis/classify/ignorable.hpp"
#include "analysis/classify/known_equilibria.hpp"
#include "analysis/classify/orbit.hpp"
#include "analysis/classify/rest.hpp"
#include "analysis/fate.hpp"

namespace refugia::analysis {

/// All that one check of a member hands to the next, beside the fate.
struct ClassifierState {
  KnownEquilibria equilibria;
  Approach approach;
  StateSet dying;
  LeftOut left_out;
  /// The kind of attractor that was last found, and when it first was.
  Kind settled_kind = Kind::undecided;
  double settled_at = 0;
};

/// Starts afresh for a member, keeping the memory. Of `start` it reads only the values. The
/// parameters and equilibria must outlive the member.
void reset(ClassifierState& state, const Context& context, std::span<const double> parameters,
           std::span<const Equilibrium> equilibria, const PresentState& start);

enum class Judgement {
  undecided,
  needs_tangent,  ///< undecided, and likely to stay so without one
  arrived,        ///< at the target of the approach
  settled,        ///< on any other attractor
  unbounded,
};

/// Applies the rules in turn. Before the end of the run, it leaves the fate alone if none holds.
Judgement classify(const Evidence& evidence, ClassifierState& state, Fate& fate);

}  // namespace refugia::analysis
