"""The bifurcation diagram of a result of `refugia trace`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refugia import palette
from refugia.dataset import Array
from refugia.diagram import Diagram
from refugia.errors import InputError, require_known
from refugia.figures import curves
from refugia.figures.labels import label
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, make_logarithmic

_MOST_STATES = 3  # unless they are named
_COLOURS = {"equilibrium": palette.INK, "cycle": palette.darker(palette.MEANINGS["periodic"], 0.9)}


def diagram(request: Request) -> Figure:
    result = request.result
    found = Diagram(result)
    if not found.branches:
        raise InputError(f"{result.path}: nothing was found in this range, so nothing can be drawn")
    axes = _axes(request)
    note = "" if result.attribute("complete") != "no" else "stopped early: branches are missing"
    if len(axes) == 2:
        sheet = Sheet(request, 1, (5.4, 3.5))
        for side, name in zip("xy", axes):
            _set_axis(sheet.panels[0], side, request, found, name)
        return sheet.finish(note, curves.draw_curves(sheet.panels[0], found, axes))
    names = list(request.variables) or result.dynamic_states[:_MOST_STATES] or result.states[:1]
    sheet = Sheet(request, len(names), (5.4, 3 if len(names) == 1 else 1.7), sharex=True)
    handles = []
    for panel, name in zip(sheet.panels, names):
        _set_axis(panel, "x", request, found, axes[0], named=panel is sheet.panels[-1])
        handles += _branches(panel, request, found, name)
    sheet.figure.align_ylabels(sheet.panels)
    handles.sort(key=lambda each: bool(each.get_linestyle() == "None"))  # lines before points
    return sheet.finish(note, handles)


def _axes(request: Request) -> list[str]:
    swept = request.result.parameters
    for name in filter(None, (request.x, request.y, *request.at)):
        require_known("swept parameter", name, swept)
    if not all(isinstance(wanted, tuple) for wanted in request.at.values()):
        raise InputError("a bifurcation diagram takes ranges, as in --at NAME=LOW:HIGH")
    if (request.y and len(swept) == 1) or (request.x and request.x == request.y):
        raise InputError("x and y must be two different swept parameters; --variables names states")
    if request.variables and len(swept) == 2:
        raise InputError("with two parameters the diagram shows curves only; leave out --variables")
    return swept[::-1] if request.x == swept[-1] or request.y == swept[0] else swept


def _set_axis(
    panel: Axes, side: str, request: Request, found: Diagram, name: str, named: bool = True
) -> None:
    ends = np.array(request.at.get(name, found.range_of(name)))
    if request.result.is_logarithmic(name) and ends[0] > 0:
        make_logarithmic(panel, side, ends)
    panel.set(**{f"{side}lim": ends, f"{side}label": label(request.result, name) if named else ""})


def _branches(panel: Axes, request: Request, found: Diagram, name: str) -> list[Any]:
    """A state's greatest and least values, or any other number along the branches."""
    result = request.result
    parameter, = result.parameters
    x = found.coordinate(parameter)
    high, low = _extremes(found, name)
    stability = curves.stability_of_stretches(found)
    kinds = curves.kinds_of_points(found)
    left, right = panel.get_xlim()
    within = (np.maximum(x, np.roll(x, -1)) >= left) & (np.minimum(x, np.roll(x, -1)) <= right)
    panel.set_ylabel(label(result, name))
    if request.log:
        panel.set_yscale("log", nonpositive="mask")
    handles = []
    for kind, colour in _COLOURS.items():
        for meaning, dashes in curves.DASHES.items():
            chosen = (kinds == kind) & (stability == meaning) & within & np.isfinite(high)
            sides = [high, low] if kind == "cycle" and low is not high else [high]
            known = meaning != "not_computed"
            if curves.are_visible(chosen, x, high):
                handles += panel.plot(
                    *np.concatenate([_line(x, side, chosen) for side in sides], axis=1),
                    color=colour, linestyle=dashes, linewidth=1.5 if meaning == "stable" else 0.9,
                    label=f"{meaning} {kind}" if known else f"{kind}, stability unknown",
                )
    for special in found.specials:
        heights = list(dict.fromkeys([high[special.point], low[special.point]]))
        handles += curves.mark(panel, special, special.place[parameter], heights)
    panel.margins(y=0.08)
    inside = (x >= left) & (x <= right)
    return handles + curves.early_ends(panel, found, x, np.where(inside, high, np.nan))


def _line(x: Array, y: Array, chosen: Array) -> Array:
    """Branches that lack a population coincide at 0, where their dashes would add up to a line."""
    at_zero = chosen & (y == 0) & (np.roll(y, -1) == 0)
    spans: list[list[float]] = []
    ends = np.sort([x[at_zero], np.roll(x, -1)[at_zero]], axis=0)
    for left, right in sorted(ends.T.tolist()):
        if spans and left <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], right)
        else:
            spans.append([left, right])
    rest = np.array([curves.joined(values, chosen & ~at_zero) for values in (x, y)])
    return np.hstack([rest, *([[*span, np.nan], [0, 0, np.nan]] for span in spans)])


def _extremes(found: Diagram, name: str) -> tuple[Array, Array]:
    result = found.result
    if name in result.states:
        return found.read(f"{name}_max"), found.read(f"{name}_min")
    numbers = [each for each in result.names()
               if result[each].dims == ("point",) and not result.meanings(each)]
    require_known("state or variable", name, [*result.states, *numbers])
    values = np.asarray(result[name].values, dtype=float)
    return values, values
