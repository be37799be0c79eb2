"""The kinds of figure, what each needs, and which one suits a result."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import matplotlib
from matplotlib.figure import Figure

from refugia import correlation, search
from refugia.errors import InputError, require_known
from refugia.figures import (
    basins, bifurcations, bounds, branches, maps, margins, ranks, rounds, sensitivity, sheet,
    trajectories,
)
from refugia.figures.view import Request, View
from refugia.filling import Filled
from refugia.result import Result


@dataclass(frozen=True)
class Kind:
    about: str
    draw: Callable[[Request], Figure]
    possible: Callable[[Result], bool] = lambda result: result.is_sweep
    needs: str = "a result of `refugia run`"
    of_points: bool = False  # whether it shows an adaptive result's own points, and not its map


def _of_solution(about: str, draw: Callable[[Request], Figure]) -> Kind:
    return Kind(about, draw, lambda result: result.is_solution, "a result of `refugia solve`")


KINDS = {
    "verdict": Kind(
        "permanence or extinction; on a grid, with the stability boundary and claims",
        lambda request: maps.flag_map(request, "verdict"),
    ),
    "attractor": Kind(
        "the kind of attractor on which all populations persist",
        lambda request: maps.flag_map(request, maps.leading_flag(request.result)),
    ),
    "claims": Kind(
        "where each claim is confirmed or violated", maps.claim_maps,
        lambda result: bool(result.claims), "a `refugia run` of a model or study with [claims]",
    ),
    "bounds": Kind("each attractor's range and proved bounds, along one parameter", bounds.bounds),
    "sharpness": Kind(
        "measured against proved bounds, over all points", bounds.sharpness, of_points=True
    ),
    "equilibrium": Kind("the interior equilibrium along one parameter", branches.equilibria),
    "period": Kind("the period of cycles", lambda request: maps.measure_map(request, "period")),
    "exponent": Kind(
        "the largest Lyapunov exponent", lambda request: maps.measure_map(request, "lyapunov")
    ),
    "orbit": Kind(
        "local maxima along one parameter", branches.orbit,
        lambda result: branches.state_with_maxima(result) is not None,
        "a `refugia run` with output.maxima set to a state",
    ),
    "fractions": Kind("the share of histories that reach each attractor", basins.fractions),
    "basins": Kind(
        "the attractor that each history reaches, at one point", basins.basins,
        lambda result: "member_attractor" in result, "a `refugia run` with output.members = true",
        of_points=True,
    ),
    "pairs": Kind("the verdict over each pair of swept parameters", maps.pairs),
    "sensitivity": Kind(
        "partial rank correlations with each swept parameter", sensitivity.correlations,
        correlation.are_possible, correlation.NEEDS, of_points=True,
    ),
    "points": Kind(
        "where an adaptive map spent its points", rounds.points,
        lambda result: isinstance(result, Filled), 'a whole run with sampling.method = "adaptive"',
    ),
    "search": Kind(
        "each claim's margin through a search, and where it is least", margins.course,
        lambda result: bool(search.searched_claims(result)),
        'a run with sampling.method = "search"',
    ),
    "variables": Kind(
        "maps or curves of the variables named by --variables",
        lambda request: maps.variable_maps(request, request.variables),
    ),
    "series": _of_solution("each state against time", trajectories.series),
    "phase": _of_solution("one state against another", trajectories.phase),
    "diagram": Kind(
        "the bifurcation diagram", bifurcations.diagram, lambda result: result.is_trace,
        "a result of `refugia trace`",
    ),
    "ranks": Kind(
        "the busy and idle time of each MPI rank", ranks.ranks,
        lambda result: bool(result.rank_seconds), "a result that records the timing of its ranks",
    ),
}
_MAPS = ("verdict", "attractor", "claims", "period", "exponent", "fractions", "variables", "points")


def draw(name: str | None, request: Request) -> Figure:
    name = name or default_kind(request)
    require_known("kind of figure", name, KINDS)
    kind = KINDS[name]
    if not kind.possible(request.result):
        raise InputError(f"{request.result.path}: the figure '{name}' needs {kind.needs}")
    if request.curves and not (name in _MAPS and len(View(request, 2).axes) == 2):
        raise InputError(f"curves go over a map of two parameters, of the kinds {', '.join(_MAPS)}")
    if kind.of_points:
        request = replace(request, result=request.result.points)
    with matplotlib.rc_context(sheet.settings(request)):
        return kind.draw(request)


def default_kind(request: Request) -> str:
    result = request.result
    if result.is_solution:
        return "series"
    if result.is_trace:
        return "diagram"
    if request.variables and not set(request.variables) <= set(result.states):
        return "variables"
    if request.variables:
        return "bounds"
    free = len(View(Request(result, at=request.at), 3).axes)
    if free and KINDS["search"].possible(result) and not (request.x or request.y):
        return "search"
    if free == 0:
        return "basins" if KINDS["basins"].possible(result) else "bounds"
    if free == 1:
        return "orbit" if KINDS["orbit"].possible(result) else "bounds"
    return "pairs" if free > 2 and not (result.is_grid or request.x or request.y) else "verdict"
