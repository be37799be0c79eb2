"""What a result shows, in sentences."""

from collections.abc import Sequence

from refugia import palette
from refugia.page import wording
from refugia.page.tally import Amount, Audit, count_meanings, spread
from refugia.page.wording import counted, listed
from refugia.result import Result

_ATTRACTORS = {"equilibrium": "an equilibrium", "heteroclinic": "a heteroclinic cycle"}


def findings(result: Result, audits: Sequence[Audit]) -> list[str]:
    if result.is_solution:
        return _of_solution(result)
    verdicts = [
        _where(count, result, wording.verdict_clause(verdict))
        for verdict, count in count_meanings(result, "verdict").items()
    ]
    return [*verdicts, *_of_evidence(result), *_of_claims(result, audits),
            *_of_attractors(result), *_of_holds(result), *_of_doubts(result)]


def share(count: int, total: int) -> str:
    """A percentage that is 0% or 100% only when it is exactly so."""
    if count in (0, total):
        return "100%" if count else "0%"
    return _percent(100 * count / total)


def share_of(part: Amount, whole: Amount) -> str:
    """By area, if they have one."""
    if whole.area and 0 < part.points < whole.points:
        return _percent(100 * part.area / whole.area)
    return share(part.points, whole.points)


def share_of_map(part: Amount, result: Result) -> str | None:
    """None unless the points stand for known shares of an adaptive map."""
    if not part.area:
        return None
    is_all = part.points == result.point_count and part.area > 1 - 1e-9
    return "100%" if is_all else _percent(100 * part.area)


def _percent(percent: float) -> str:
    return "under 0.1%" if percent < 0.1 else "over 99.9%" if percent > 99.9 else f"{percent:.1f}%"


def extent(amount: Amount, result: Result) -> str:
    """As in "at 3 points". Points that crowd at boundaries are no measure of a map."""
    points, area = counted(amount.points, "point"), share_of_map(amount, result)
    return f"on {area} of the map ({points})" if area else f"at {points}"


def _at(amount: Amount, result: Result) -> str:
    if result.point_count == 1:
        return ""
    is_even = not (result.is_adaptive or result.is_search)
    return f" {extent(amount, result)}" + f" ({share(amount.points, result.point_count)})" * is_even


def _where(count: Amount, result: Result, clause: str) -> str:
    return wording.sentence(f"{_at(count, result)} {clause}".lstrip())


def _of_evidence(result: Result) -> list[str]:
    sentences = []
    evidence = count_meanings(result, result.added("permanence_evidence"))
    invasion, sampled = evidence["invasion"], evidence["sampled"]
    if invasion + sampled and result.point_count > 1:
        sentences.append(
            f"Permanence rests on invasion rates {extent(invasion, result)}, and on sampling "
            f"alone {extent(sampled, result)}."
        )
    probes = count_meanings(result, result.added("probe_verdict"))
    probes.pop("not_computed", None)
    if dissenting := sum(probes.values(), Amount()):
        sentences.append(_where(dissenting, result, "a probe had a fate that no member had"))
    return sentences


def _of_holds(result: Result) -> list[str]:
    sentences = []
    for state in result.mortals:
        times = spread(result, result.added(f"{state}_held_at_zero"))
        if times.count:
            where = (f" in {counted(times.count, 'solution')}" if result.is_solution
                     else _at(times.amount, result))
            sentences.append(f"{state} reached 0 and was held there against its rate{where}, "
                             f"first at t = {times.low:.4g}.")
    return sentences


def _kinds(result: Result, flag: str | None) -> str:
    return listed([
        _ATTRACTORS.get(kind, kind) + _at(count, result)
        for kind, count in count_meanings(result, flag).items()
        if kind not in ("not_computed", "undecided", "failed")
    ])


def _of_attractors(result: Result) -> list[str]:
    sentences = []
    coexisting = _kinds(result, result.added("coexisting_attractor"))
    commonest = _kinds(result, "attractor")
    if coexisting:
        sentences.append(f"The attractor on which every population persists is {coexisting}.")
    sentences += _of_range(result, result.added("coexisting_period"), "Its period")
    chaos = spread(result, result.added("coexisting_lyapunov"), above=0)
    if chaos.count and "chaotic" in coexisting:
        sentences.append(f"Its largest Lyapunov exponent reaches {chaos.high:.3g}.")
    if commonest and commonest != coexisting:
        losses = ", counting those on which populations die out," if coexisting else ""
        sentences.append(f"The commonest attractor{losses} is {commonest}.")
    if not spread(result, result.added("coexisting_period")).count:
        sentences += _of_range(result, "period", "Its period")
    if several := spread(result, "attractor_count", above=1).amount:
        sentences.append(_where(several, result, "the histories reach more than one attractor"))
    if missed := spread(result, result.added("missed_attractors"), above=0).amount:
        clause = "only a probe reached some attractor with every population present"
        sentences.append(
            f"{_where(missed, result, clause)} To draw histories near it, set each state's range."
        )
    if unstable := spread(result, "root_real", above=0).amount:
        sentences.append(_where(unstable, result, "the interior equilibrium is unstable"))
    return sentences


def _of_range(result: Result, name: str | None, subject: str) -> list[str]:
    values = spread(result, name)
    low, high = f"{values.low:.4g}", f"{values.high:.4g}"
    reach = f"is {low}" if low == high else f"runs from {low} to {high}"
    return [f"{subject} {reach}."] if values.count else []


def _problems(result: Result, flag: str) -> dict[str, Amount]:
    return {name: count for name, count in count_meanings(result, flag).items()
            if name not in ("none", "not_computed")}


def _of_doubts(result: Result) -> list[str]:
    return [
        _where(count, result, f"a history or the verdict is left open ({palette.words(reason)}): "
               + wording.advice(result, reason))
        for reason, count in _problems(result, "reason").items()
    ]


def _of_claims(result: Result, audits: Sequence[Audit]) -> list[str]:
    sentences = [
        f"The claim “{each.claim.name}” is violated {extent(violated, result)}."
        for each in audits if (violated := each.outcomes["violated"])
    ]
    upheld = [
        f"“{each.claim.name}”" for each in audits
        if each.outcomes["confirmed"] and not each.outcomes["violated"]
    ]
    if upheld:
        sentences.append(f"No counterexample was found to {listed(upheld)}.")
    return sentences


def _of_solution(result: Result) -> list[str]:
    time = result["time"]
    sentences = [
        f"Solutions are stored at {counted(time.size, 'time')} from {float(time[0].values):g} to "
        f"{float(time[-1].values):g}."
    ]
    for state in result.states[:12]:
        if (values := spread(result, state)).count:
            sentences.append(f"{state} lies between {values.low:.4g} and {values.high:.4g}.")
    if failures := _problems(result, "failure"):
        total = sum(count.points for count in failures.values())
        reasons = [f"{palette.words(name)} ({count.points:,})" for name, count in failures.items()]
        sentences.append(f"{counted(total, 'solution')} failed: {listed(reasons)}.")
    return sentences + _of_holds(result)
