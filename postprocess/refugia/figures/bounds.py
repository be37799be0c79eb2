"""Measured permanence bounds beside the proved ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from refugia import blocks, palette
from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures import style
from refugia.figures.frame import finish, trace
from refugia.figures.labels import label
from refugia.figures.maps import strip
from refugia.figures.overlays import APPLICABLE
from refugia.figures.view import Request, View, make_logarithmic
from refugia.result import Bound, Claim
from refugia.selection import at_random, select

_MOST_DOTS = 10_000


def inequalities(request: Request) -> list[tuple[Claim, Bound]]:
    """The proved bounds; an equality gives a limit, which has no slack to show."""
    return [
        (claim, bound) for claim in request.chosen_claims() for bound in claim.bounds
        if bound.relation != "=="
    ]


def bounds(request: Request) -> Figure:
    view = View(request, 1)
    states = request.states()
    if not view.axes:
        return _at_point(request, view, states)
    heights = [1.5] * len(states) + [0.2] * view.is_curve
    figure, panels = style.panels(
        len(heights), (5.4, float(np.mean(heights))), sharex=True, height_ratios=heights
    )
    view.label_axes(panels[-1])
    handles = []
    for panel, state in zip(panels, states):
        handles += _along_axis(panel, request, view, state)
    if view.is_curve:
        handles += strip(panels[-1], view, "verdict")
    return finish(figure, request, view.note(), handles)


def _along_axis(panel: Axes, request: Request, view: View, state: str) -> list[Any]:
    low, high = view.read(f"{state}_liminf"), view.read(f"{state}_limsup")
    panel.set_ylabel(style.symbol(state))
    if request.log:
        panel.set_yscale("log", nonpositive="mask")
    if view.is_curve:
        panel.fill_between(view.coordinate(view.axes[0]), low, high, color=palette.MEASURED,
                           alpha=0.15, linewidth=0)
    handles = trace(panel, view, high, color=palette.MEASURED, label="measured lim inf, lim sup")
    trace(panel, view, low, color=palette.MEASURED)
    if view.is_curve and f"{state}_equilibrium" in view.result:
        handles += trace(panel, view, view.read(f"{state}_equilibrium"), color=palette.INK,
                         linestyle=":", linewidth=1.0, label="interior equilibrium")
    for bound, proved in _proved(request, view, state):
        upper = bound.relation.startswith("<")
        handles += trace(panel, view, proved, **_look(bound))
        if view.is_curve:
            known = np.flatnonzero(np.isfinite(proved))
            middle = known[len(known) // 2]
            panel.annotate(
                style.symbol(bound.proved), (view.coordinate(view.axes[0])[middle], proved[middle]),
                xytext=(3, 3 if upper else -3), textcoords="offset points",
                va="bottom" if upper else "top", color=handles[-1].get_color(),
            )
    panel.margins(y=0.15)
    return handles


def _look(bound: Bound) -> dict[str, Any]:
    if bound.relation.startswith("<"):
        return {"color": palette.SERIES[1], "linestyle": "--", "label": "proved upper bound"}
    return {"color": palette.SERIES[2], "linestyle": "-.", "label": "proved lower bound"}


def _proved(request: Request, view: View, state: str) -> Iterator[tuple[Bound, Array]]:
    """Each bound on a state, missing where its claim's hypothesis fails."""
    for claim, bound in inequalities(request):
        if bound.measured in (f"{state}_liminf", f"{state}_limsup"):
            applies = view.having(claim.variable, *APPLICABLE)
            proved = np.where(applies, view.read(bound.proved), np.nan)
            if np.isfinite(proved).any():
                yield bound, proved


def _at_point(request: Request, view: View, states: list[str]) -> Figure:
    figure, panels = style.panels(len(states), (5.4, 0.65))
    handles = []
    for panel, state in zip(panels, states):
        span = [view.read(f"{state}_liminf"), view.read(f"{state}_limsup")]
        handles += panel.plot(span, [0, 0], "o-", color=palette.MEASURED, linewidth=2.5,
                              markersize=5, label="measured lim inf to lim sup")
        for bound, proved in _proved(request, view, state):
            look = _look(bound)
            handles.append(panel.axvline(float(proved), **look))
            panel.annotate(style.symbol(bound.proved), (float(proved), 0.4), xytext=(3, 0),
                           textcoords="offset points", color=look["color"])
        if request.log:
            panel.set_xscale("log", nonpositive="mask")
        elif state in view.result.populations:
            panel.set_xlim(0, 1.08 * panel.get_xlim()[1])
        panel.set_yticks([0], [style.symbol(state)])
        panel.set_ylim(-1, 1.2)
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("value in the long run")
    return finish(figure, request, view.note(), handles)


def sharpness(request: Request) -> Figure:
    """Measured against proved over all points: on the diagonal, a bound is sharp."""
    result = request.result
    chosen = select(result, request.at)
    found, note = [], ""
    for claim, bound in inequalities(request):
        codes = blocks.gather(result[claim.variable], chosen).ravel()
        dots = np.concatenate([
            at_random(np.flatnonzero(codes == code), _MOST_DOTS)
            for code in result.codes(claim.variable, *APPLICABLE)
        ])
        if len(dots) < np.isin(codes, result.codes(claim.variable, *APPLICABLE)).sum():
            note = f"at most {_MOST_DOTS:,} points of each outcome"
        if len(dots):
            x = blocks.pick(result[bound.proved], chosen, dots)
            y = blocks.pick(result[bound.measured], chosen, dots)
            found.append((claim, bound, x, y, codes[dots]))
    if not found:
        raise InputError(
            "no claim that applies here compares a bound with a named output, "
            "as liminf(x) >= m1 does"
        )
    figure, panels = style.panels(len(found), (3.1, 2.6), columns=2)
    handles = []
    for panel, (claim, bound, x, y, codes) in zip(panels, found):
        meanings = result.meanings(claim.variable)
        colours = np.array(palette.flag_colours(meanings))
        panel.scatter(x, y, c=colours[codes], s=3 if len(x) > 300 else 12, linewidths=0,
                      rasterized=True)
        _with_diagonal(panel, np.concatenate([x, y]), request.log)
        panel.set(xlabel=f"proved {style.symbol(bound.proved)}",
                  ylabel=f"measured {label(result, bound.measured)}",
                  title=style.plain(palette.words(claim.name)))
        handles += style.swatches(meanings[code] for code in np.unique(codes))
    diagonal = Line2D([], [], color=palette.INK, linewidth=0.7, label="the bound is attained")
    return finish(figure, request, note, [*handles, diagonal])


def _with_diagonal(panel: Axes, values: Array, log: bool) -> None:
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return
    ends = [values.min(), values.max()]
    if log or (ends[0] > 0 and ends[1] > 30 * np.median(values)):
        make_logarithmic(panel, "x", values)
        make_logarithmic(panel, "y", values)
    panel.plot(ends, ends, color=palette.INK, linewidth=0.7)
