"""Flags and numbers over one or two swept parameters."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refugia import palette
from refugia.coexistence import LEADING
from refugia.errors import InputError
from refugia.figures import overlays, shading
from refugia.figures.frame import graph, require_axes
from refugia.figures.labels import label
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, View
from refugia.result import APPLICABLE, Result

_MOST_PAIRED = 6


def leading_flag(result: Result) -> str:
    return LEADING if LEADING in result else "attractor"


def leading_measure(view: View, name: str) -> str:
    """`period` or `lyapunov` of the coexisting attractor, or of the commonest if that has none."""
    coexisting = view.result.added(f"coexisting_{name}")
    return coexisting if coexisting and np.isfinite(view.read(coexisting)).any() else name


def measure_map(request: Request, name: str) -> Figure:
    view = require_axes(View(request, 2))
    return _panels(request, view, [leading_measure(view, name)])


def flag_map(request: Request, flag: str) -> Figure:
    view = require_axes(View(request, 2))
    if len(view.axes) == 1:
        return _stacked(request, view, [flag, "verdict"] if flag == LEADING else [flag])
    sheet = Sheet(request, 1, (5.4, 3.5))
    panel, = sheet.panels
    view.label_axes(panel)
    claims = request.chosen_claims()
    handles = [
        *shading.shade_flag(panel, view, flag),
        *(overlays.losses(panel, view) if flag == "attractor" else []),
        *(overlays.risks(panel, view) if flag == LEADING else []),
        *overlays.stability_boundary(panel, view),
        *overlays.claim_regions(panel, view, claims),
        *overlays.counterexamples(panel, view, [each for each in claims if each.variable != flag]),
    ]
    return sheet.finish(view.note(), handles)


def claim_maps(request: Request) -> Figure:
    view = require_axes(View(request, 2, side=400))
    claims = request.chosen_claims()
    if request.claims is None:  # a claim that applies nowhere would be an empty panel
        claims = [
            claim for claim in claims
            if any(len(view.locate(claim.variable, each)[0]) for each in APPLICABLE)
        ] or claims
    if not claims:
        raise InputError("there are no claims to draw")
    return _panels(request, view, [claim.variable for claim in claims])


def variable_maps(request: Request, names: Sequence[str]) -> Figure:
    result = request.result
    if not names:
        raise InputError("name what to draw with --variables")
    for name in names:
        if inner := result.inner_dimensions(name):
            raise InputError(
                f"{name} has a value for each {inner[-1]}, so it makes no map. "
                "`refugia-post table` lists it."
            )
    if len(names) == 1 and result.meanings(names[0]):
        return flag_map(request, names[0])
    view = require_axes(View(request, 2, side=1000 if len(names) == 1 else 400))
    return _panels(request, view, names)


def _panels(request: Request, view: View, names: Sequence[str]) -> Figure:
    if len(view.axes) == 1:
        return _stacked(request, view, names)
    alone = len(names) == 1
    sheet = Sheet(request, len(names), (5.4, 3.5) if alone else (3.3, 2.4), columns=2)
    panels = sheet.panels
    handles = []
    for panel, name in zip(panels, names):
        view.label_axes(panel, short=not alone)
        if view.result.meanings(name):
            panel.set_title(label(view.result, name))
            handles += shading.shade_flag(panel, view, name)
            handles += overlays.stability_boundary(panel, view) if view.curves else []
        else:
            handles += shading.shade_values(panel, view, name, request.log)
            handles += overlays.stability_boundary(panel, view)
    sheet.label_outer()
    return sheet.finish(view.note(), handles)


def _stacked(request: Request, view: View, names: Sequence[str]) -> Figure:
    """Along one parameter: a strip for each flag and a curve for each number."""
    heights = [0.35 if view.result.meanings(name) else 2.2 for name in names]
    sheet = Sheet(
        request, len(names), (5.4, float(np.mean(heights))), sharex=True, height_ratios=heights
    )
    panels = sheet.panels
    view.label_axes(panels[-1])
    handles = []
    for panel, name in zip(panels, names):
        if view.result.meanings(name):
            handles += strip(panel, view, name)
        else:
            graph(panel, view, view.read(name), color=palette.MEASURED)
            panel.set(ylabel=label(view.result, name), yscale="log" if request.log else "linear")
            if name.rstrip("_").endswith(("lyapunov", "root_real")) and not request.log:
                panel.axhline(0, color=palette.INK, linewidth=0.5)
    return sheet.finish(view.note(), handles)


def strip(panel: Axes, view: View, flag: str) -> list[Any]:
    panel.set_ylabel(label(view.result, flag), rotation=0, ha="right", va="center",
                     size="medium")
    return shading.shade_flag(panel, view, flag)


def pairs(request: Request) -> Figure:
    """Every pair of swept parameters: projections of a sample, or slices of a grid."""
    result = request.result
    flag = request.variables[0] if request.variables else "verdict"
    if len(request.variables) > 1 or not result.meanings(flag) or result.inner_dimensions(flag):
        raise InputError("pairs are coloured by one flag, such as attractor or claim_NAME")
    names = View(Request(result, at=request.at), _MOST_PAIRED).axes
    if len(names) < 2:
        raise InputError("pairs need at least two swept parameters")
    count = len(names) - 1
    side = min(3.5, max(1.5, 6.2 / count))
    sheet = Sheet(request, count**2, (side, 0.9 * side), count, sharex="col", sharey="row")
    panels = sheet.panels
    handles = []
    for i, panel in enumerate(panels):
        row, column = divmod(i, count)
        if column > row:
            panel.remove()
            continue
        view = View(Request(result, x=names[column], y=names[row + 1], at=request.at), 2, side=300)
        view.label_axes(panel, short=True)
        handles += shading.shade_flag(panel, view, flag)
        panel.label_outer()
    if result.is_grid:
        point = View(Request(result, at=request.at), 0)
        return sheet.finish(f"slices through {point.note()}", handles)
    return sheet.finish(view.note(), handles)
