"""The ranges of the attractors and the measured permanence bounds, beside the proved ones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from refugia import blocks, palette
from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures import style
from refugia.figures.basins import Fate, fates
from refugia.figures.frame import graph
from refugia.figures.labels import label
from refugia.figures.maps import strip
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, View, make_logarithmic
from refugia.result import APPLICABLE, Bound, Claim
from refugia.selection import at_random, select

_MOST_DOTS = 10_000
_MOST_FATES = 8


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
        return _at_point(request, View(replace(request, result=request.result.points), 0), states)
    heights = [1.5] * len(states) + [0.2] * view.is_curve
    sheet = Sheet(
        request, len(heights), (5.4, float(np.mean(heights))), sharex=True, height_ratios=heights
    )
    panels = sheet.panels
    view.label_axes(panels[-1])
    handles = []
    found = _commonest_fates(view) if view.is_curve else []
    for panel, state in zip(panels, states):
        for fate in found:
            handles += _band(panel, view, state, fate)
        handles += _along_axis(panel, request, view, state)
    if view.is_curve:
        handles += strip(panels[-1], view, "verdict")
    return sheet.finish(view.note(), handles)


def _commonest_fates(view: View) -> list[Fate]:
    if "attractor_kind" not in view.result:
        return []
    found = fates(view)
    kept = sorted(range(len(found)), key=lambda i: -int(found[i].where.sum()))[:_MOST_FATES]
    return [found[i] for i in sorted(kept)]


def _range(view: View, state: str, fate: Fate) -> list[Array]:
    """Missing where the fate is not found, or for a state that is no part of an attractor."""
    names = [f"attractor_{state}_{end}" for end in ("liminf", "limsup")]
    return [
        np.fmax.reduce(np.where(fate.where, view.read(name) if name in view.result else np.nan,
                                np.nan), axis=-1)
        for name in names
    ]


def _band(panel: Axes, view: View, state: str, fate: Fate) -> list[Any]:
    low, high = _range(view, state, fate)
    panel.fill_between(view.coordinate(view.axes[0]), low, high, color=palette.paler(fate.colour),
                       linewidth=0)
    look = {"color": palette.darker(fate.colour, 0.85), "linewidth": 2.4, "linestyle": fate.dashes}
    graph(panel, view, np.where((low < high).any(), low, np.nan), **look)
    return graph(panel, view, high, label=fate.text, **look)


def _along_axis(panel: Axes, request: Request, view: View, state: str) -> list[Any]:
    low, high = view.read(f"{state}_liminf"), view.read(f"{state}_limsup")
    panel.set_ylabel(style.symbol(state))
    if request.log:
        panel.set_yscale("log", nonpositive="mask")
    look = {"color": palette.MEASURED, "linewidth": 0.6}
    handles = graph(panel, view, high, label="measured lim inf, lim sup", **look)
    graph(panel, view, low, **look)
    if view.is_curve and f"{state}_equilibrium" in view.result:
        # Of several, only the most stable is stored, and a line through those would jump.
        only = np.where(view.read("equilibrium_count") == 1, view.read(f"{state}_equilibrium"),
                        np.nan)
        handles += graph(panel, view, only, color=palette.INK,
                         linestyle=":", linewidth=1.0, label="interior equilibrium")
    for bound, proved in _proved(request, view, state):
        handles += graph(panel, view, proved, **_look(bound))
        if view.is_curve:
            known = np.flatnonzero(np.isfinite(proved))
            middle = known[len(known) // 2]
            panel.annotate(
                style.symbol(bound.proved), (view.coordinate(view.axes[0])[middle], proved[middle]),
                ha="center", va="center", color=handles[-1].get_color(),
                bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8},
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
    found = _commonest_fates(view)
    found = found if len(found) > 1 else []  # a lone attractor's range is the measured one
    sheet = Sheet(request, len(states), (5.4, 0.65 + 0.1 * len(found)))
    panels = sheet.panels
    handles = []
    for panel, state in zip(panels, states):
        span = [view.read(f"{state}_liminf"), view.read(f"{state}_limsup")]
        handles += panel.plot(span, [0, 0], "o-", color=palette.MEASURED, linewidth=2.5,
                              markersize=5, label="measured lim inf to lim sup")
        for i, fate in enumerate(found):
            handles += panel.plot(
                _range(view, state, fate), [-0.5 * (i + 1)] * 2, marker="o", markersize=4,
                color=palette.darker(fate.colour, 0.85), linestyle=fate.dashes, linewidth=2,
                label=fate.text, clip_on=False,
            )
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
        panel.set_ylim(min(-1, -0.5 * len(found) - 0.5), 1.2)
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("value in the long run")
    return sheet.finish(view.note(), handles)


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
    sheet = Sheet(request, len(found), (3.1, 2.6), columns=2)
    panels = sheet.panels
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
    return sheet.finish(note, [*handles, diagonal])


def _with_diagonal(panel: Axes, values: Array, log: bool) -> None:
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not len(values):
        return
    ends = [values.min(), values.max()]
    if log or (ends[0] > 0 and ends[1] > 30 * np.median(values)):
        make_logarithmic(panel, "x", values)
        make_logarithmic(panel, "y", values)
    panel.plot(ends, ends, color=palette.INK, linewidth=0.7)
