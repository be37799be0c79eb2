#include "run/advice.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace refugia::run {

std::string_view advice_on(std::string_view reason) {
  using Advice = std::pair<std::string_view, std::string_view>;
  static constexpr std::array<Advice, 20> advice{{
      {"transient", "still changing at the end"},
      {"slow_convergence",
       "settling too slowly to tell on what, as near a bifurcation; under weak forcing, lower "
       "solver.rtol"},
      {"unstable_equilibrium",
       "at an equilibrium not known to be stable; move a given history off it"},
      {"heteroclinic", "ever deeper troughs, but not yet deep in a cycle of saddles that attracts"},
      {"weak_exponent", "aperiodic, with an exponent that cannot be told from 0"},
      {"below_range",
       "a population became too rare to follow to its return; if the histories are far from the "
       "model's own sizes, set each state's `range`"},
      {"changing_forcing",
       "the rates still change with t; solver.t_end must be well beyond the last change, and if "
       "they have no limit, use `solve`"},
      {"weak_invasion",
       "a rare population's growth rate cannot be told from 0; see its invasion rate and error"},
      {"contradiction",
       "the histories disagree with the equilibria or the invasion rates; replay shows both"},
      {"intermittent",
       "a population keeps running out and coming back; such an orbit is not classified, so look "
       "at it with replay, or write a class that is empty between seasons as an integral"},
      {"weak_damping",
       "circling a focus too steadily to tell a cycle from a slow spiral; lower solver.rtol"},
      {"residue",
       "what is left of a population may be numerical error; write it as an integral over its lag"},
      {"not_finite",
       "a rate became NaN or infinite; look for a division by 0, or a root or logarithm of a "
       "negative number"},
      {"step_too_small", "the step shrank to nothing; look for a singularity in the rates"},
      {"chattering", "a switch flips back and forth without end; smooth it, with tanh for one"},
      {"endless_firing",
       "an impulse fires ever faster, without end; make its jump take the state clear of its "
       "condition"},
      {"step_budget", "the steps ran out; raise solver.max_steps or solver.rtol"},
      {"future_lag", "a lag became negative; keep it at or above 0 with max()"},
      {"history_discarded",
       "a lag grew faster than the history that was kept; bound it with min()"},
      {"bad_history",
       "a history is not finite, or is negative for a population; mend its formula or range"},
  }};
  const auto* const found = std::ranges::find(advice, reason, &Advice::first);
  return found == advice.end() ? "see the page on verdicts in the manual" : found->second;
}

std::string_view advice_on_horizon(std::string_view reason, bool automatic) {
  static constexpr std::array<std::string_view, 4> may_need_time{"transient", "slow_convergence",
                                                                 "heteroclinic", "weak_exponent"};
  if (std::ranges::find(may_need_time, reason) == may_need_time.end()) return "";
  return automatic ? "; a solver.t_end far beyond these points' `horizon` may decide them"
                   : "; a larger solver.t_end, or none, may decide them";
}

}  // namespace refugia::run
