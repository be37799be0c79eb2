"""The report's words: what verdicts and reasons mean, their remedies, plurals and lists."""

from collections.abc import Sequence

from refugia.result import Result

_VERDICTS = {
    "permanent": "every population persists, from every history",
    "extinction": "every history loses some population",
    "impermanent": "no population dies out, but some come ever closer to 0 between recoveries",
    "history_dependent": "the outcome depends on the history",
    "unbounded": "solutions grow without bound",
    "undecided": "the run could not establish a verdict",
    "failed": "the integration failed",
    "not_computed": "nothing has been computed yet",
}

# Keep these in step with src/run/wording.cpp.
_REASONS = {
    "transient": "still changing at the end",
    "slow_convergence": "settling too slowly to tell on what, as near a bifurcation; "
                        "under weak forcing, lower solver.rtol",
    "unstable_equilibrium": "at an equilibrium not known to be stable; move a given history off it",
    "heteroclinic": "ever deeper troughs, but not yet deep in a cycle of saddles that attracts",
    "weak_exponent": "aperiodic, with an exponent that cannot be told from 0",
    "below_range": "a population became too rare to follow to its return; if the histories are "
                   "far from the model's own sizes, set each state's range",
    "changing_forcing": "the rates still change with t; solver.t_end must be well beyond the last "
                        "change, and if they have no limit, use refugia solve",
    "weak_invasion": "a rare population's growth rate cannot be told from 0; see its invasion "
                     "rate and error",
    "contradiction": "the histories disagree with the equilibria or the invasion rates; refugia "
                     "replay shows both",
    "intermittent": "a population keeps running out and coming back; such an orbit is not "
                    "classified, so look at it with refugia replay, or write a class that is "
                    "empty between seasons as an integral",
    "weak_damping": "circling a focus too steadily to tell a cycle from a slow spiral; lower "
                    "solver.rtol",
    "residue": "what is left of a population may be numerical error; write it as an integral "
               "over its lag",
    "not_finite": "a rate became NaN or infinite; look for a division by 0, or a root or "
                  "logarithm of a negative number",
    "step_too_small": "the step shrank to nothing; look for a singularity in the rates",
    "chattering": "a switch flips back and forth without end; smooth it, with tanh for one",
    "endless_firing": "an impulse fires ever faster, without end; make its jump take the state "
                      "clear of its condition",
    "step_budget": "the steps ran out; raise solver.max_steps or solver.rtol",
    "future_lag": "a lag became negative; keep it at or above 0 with max()",
    "history_discarded": "a lag grew faster than the history that was kept; bound it with min()",
    "bad_history": "a history is not finite, or is negative for a population; mend its formula "
                   "or range",
}
MAY_NEED_TIME = ("transient", "slow_convergence", "heteroclinic", "weak_exponent")

EVIDENCE = {
    "invasion": "invasion rates, which show that the boundary repels",
    "sampled": "sampling alone: every history that was tried persists, but the boundary was not "
               "shown to repel",
}


def verdict_clause(verdict: str) -> str:
    return _VERDICTS.get(verdict, f"the verdict is {verdict}")


def advice(result: Result, reason: str) -> str:
    text = _REASONS.get(reason, "see the page on verdicts in the manual")
    if reason not in MAY_NEED_TIME:
        return text
    if result.has_automatic_horizon:
        return f"{text}; a solver.t_end far beyond the horizon that was reached may decide it"
    return f"{text}; a larger solver.t_end, or none, may decide it"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(parts: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
