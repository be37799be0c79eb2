"""Where an adaptive map spent its points."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from refugia import palette
from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures import overlays, shading, style
from refugia.figures.frame import require_axes
from refugia.figures.maps import strip
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, View
from refugia.filling import Filled
from refugia.selection import at_random

_MOST_DOTS = 200_000


def points(request: Request) -> Figure:
    """The computed points of a slice, over the verdict or another flag."""
    result = request.result
    assert isinstance(result, Filled), "the catalogue checks this"
    flag = request.variables[0] if request.variables else _first_that_varies(result)
    if len(request.variables) > 1 or not result.meanings(flag) or result.inner_dimensions(flag):
        raise InputError("points are drawn over one flag, such as attractor or claim_NAME")
    view = require_axes(View(request, 2))
    found = result.points_among(view.chosen)
    found = found[result.points[flag].values[found] > 0]
    nodes = math.prod(map(len, view.chosen))
    remark = f"{len(found):,} of {nodes:,} nodes were computed ({100 * len(found) / nodes:.3g}%)"
    found = at_random(found, _MOST_DOTS)
    places = [result.points[name].values[found] for name in view.axes]
    halvings = _halvings(result, view, found)
    if view.is_map:
        sheet = Sheet(request, 1, (5.4, 3.5))
        view.label_axes(sheet.panels[0])
        sides = 2 ** (result.cells.levels - halvings)
        handles = _over_map(sheet.panels[0], view, flag, places, sides)
    else:
        sheet = Sheet(request, 2, (5.4, 1.2), sharex=True, height_ratios=[2.1, 0.3])
        above, below = sheet.panels
        view.label_axes(below)
        above.plot(places[0], halvings, "o", color=palette.INK, markersize=2.5, markeredgewidth=0)
        above.set(ylabel="halvings", ylim=(-0.5, result.cells.levels + 0.5))
        above.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        handles = strip(below, view, flag)
    return sheet.finish("\n".join(filter(None, [view.note(), remark])), handles)


def _first_that_varies(result: Filled) -> str:
    flags = ["verdict", "attractor", *(claim.variable for claim in result.claims)]
    codes = (result.points[flag].values for flag in flags)
    return next((flag for flag, each in zip(flags, codes) if len(np.unique(each[each > 0])) > 1),
                flags[0])


def _halvings(result: Filled, view: View, points: Array) -> Array:
    """How often the view's axes must be halved for each point to lie on them."""
    cells = result.cells
    halvings = np.zeros(len(points), dtype=int)
    for axis in map(result.parameters.index, view.axes):
        stride = cells.strides[axis]
        step = np.gcd(cells.nodes[axis][points], stride)
        halvings = np.maximum(halvings, np.log2(stride // step).astype(int))
    return halvings


def _over_map(panel: Axes, view: View, flag: str, places: list[Array], sides: Array) -> list[Any]:
    codes = view.read(flag)
    colours = [palette.paler(each) for each in palette.flag_colours(view.result.meanings(flag))]
    shading.shade(panel, view, codes, cmap=ListedColormap(colours), vmin=-0.5,
                  vmax=len(colours) - 0.5)
    # No dot is wider than the cells that it belongs to, unless it would vanish.
    finest = 72 * min(style.panel_inches(panel)) / max(map(len, view.chosen))
    panel.scatter(*places, s=np.clip(0.6 * finest * sides, 0.35, 2.2) ** 2, color=palette.INK,
                  linewidths=0, rasterized=True)
    present = np.unique(codes)
    words = view.result.flag_words(flag)
    return [
        *style.swatches((words[code] for code in present), [colours[code] for code in present]),
        Line2D([], [], marker="o", markersize=2.2, markeredgewidth=0, linestyle="none",
               color=palette.INK, label="computed point"),
        *(overlays.stability_boundary(panel, view) if view.curves else []),
    ]
