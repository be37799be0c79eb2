"""Colours the points of a view: cells on a grid, dots for a sample."""

import math
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.ticker import MaxNLocator

from refugia import palette
from refugia.dataset import Array
from refugia.figures import geometry, style
from refugia.figures.labels import label
from refugia.figures.view import View
from refugia.result import Result

_WARNINGS = ("undecided", "failed", "violated")
_SMALLEST_VISIBLE_CELL = 1 / 400  # of a panel's side
_SIGNED = ("root_real", "lyapunov", "_margin", "_invasion_rate")


def shade(panel: Axes, view: View, values: Array, **colouring: Any) -> Any:
    """With one axis, the cells make a strip."""
    if len(view.axes) == 2 and not view.is_map:
        # In the order of x, dots would overlap like scales.
        order = np.random.default_rng(0).permutation(len(values))
        x, y = (view.coordinate(name)[order] for name in view.axes)
        return panel.scatter(x, y, c=values[order], s=dot_area(panel, len(x)), linewidths=0,
                             plotnonfinite=True, rasterized=True, **colouring)
    sides = [
        geometry.edges(view.coordinate(name), view.result.is_logarithmic(name))
        for name in view.axes
    ]
    x, y = sides if view.is_map else (sides[0], np.array([0, 1]))
    panel.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    if not view.is_map:
        panel.set_yticks([])
    return panel.pcolormesh(x, y, np.atleast_2d(values.T), rasterized=True, **colouring)


def dot_area(panel: Axes, count: int) -> float:
    """In square points, such that the dots cover about half of the panel."""
    return min(30.0, max(1.0, 3600 * math.prod(style.panel_inches(panel)) / count))


def shade_flag(panel: Axes, view: View, flag: str) -> list[Any]:
    """Returns the legend's entries, for the meanings that occur."""
    meanings = view.result.meanings(flag)
    colours = palette.flag_colours(meanings)
    codes = view.read(flag)
    shade(panel, view, codes, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(meanings) - 0.5)
    present = set(np.unique(codes).tolist())
    if max(map(len, view.chosen)) * _SMALLEST_VISIBLE_CELL > 1:
        for code in view.result.codes(flag, *_WARNINGS):
            if _emphasise(panel, view, flag, meanings[code]):
                present.add(code)
    order = sorted(present, key=lambda code: (code == 0, code))
    words = view.result.flag_words(flag)
    return style.swatches((words[code] for code in order), [colours[code] for code in order])


def _emphasise(panel: Axes, view: View, flag: str, meaning: str) -> bool:
    """Draw points of this meaning again, large enough to survive thinning and printing."""
    places = view.locate(flag, meaning)
    colour = palette.MEANINGS[meaning]
    if len(places) == 1:
        panel.vlines(places[0], 0, 1, colors=colour, linewidths=0.5, rasterized=True)
    elif view.is_map:
        panel.plot(*places, "s", color=colour, markersize=0.9, markeredgewidth=0, rasterized=True)
    else:  # no more of them than of the others, or they would bury those
        kept = np.random.default_rng(0).permutation(len(places[0]))[:200]
        panel.scatter(*(place[kept] for place in places), color=colour, linewidths=0,
                      s=dot_area(panel, len(view.shown[0])), rasterized=True)
    return bool(len(places[0]))


def shade_values(panel: Axes, view: View, name: str, log: bool) -> list[Any]:
    """A number's map and colour bar. Returns legend entries for cells that have no number."""
    values = view.read(name).astype(float)
    extinct = (values == 0) & is_density(view.result, name)
    values[extinct | ~np.isfinite(values)] = np.nan
    norm, colour_map = colour_scale(name, values, log)
    missing = np.isnan(values) | ((values <= 0) & isinstance(norm, LogNorm))
    recurs = extinct & comes_back(view.result, name, view.read)
    blanks = {"no value": missing & ~extinct, "extinction": extinct & ~recurs,
              "impermanent": recurs}
    for meaning in ("undecided", "failed", "not_computed"):
        blanks[meaning] = missing & view.having("attractor", meaning)
        blanks["no value"] &= ~blanks[meaning]
    blanks = {meaning: where for meaning, where in blanks.items() if where.any()}
    colours = [palette.MEANINGS.get(meaning, palette.MISSING) for meaning in blanks]
    if blanks:
        codes = np.select(list(blanks.values()), list(range(len(blanks))), np.nan)
        shade(panel, view, codes, cmap=ListedColormap(colours), vmin=-0.5, vmax=len(blanks) - 0.5)
    if missing.all():
        panel.set_title(label(view.result, name))
    else:
        cells = shade(panel, view, np.where(missing, np.nan, values), norm=norm, cmap=colour_map)
        title = label(view.result, name)
        if view.result.computed is not None and not view.result.is_count(name):
            title += "\n(estimated between the computed points)"
        bar = panel.figure.colorbar(cells, ax=panel, label=title, pad=0.02)
        if view.result.is_count(name):
            bar.set_ticks(MaxNLocator(integer=True, min_n_ticks=1))
        elif isinstance(norm, TwoSlopeNorm):
            below = MaxNLocator(3).tick_values(norm.vmin, 0)
            above = MaxNLocator(3).tick_values(0, norm.vmax)
            bar.set_ticks([t for t in sorted({*below, *above}) if norm.vmin <= t <= norm.vmax])
    return style.swatches(blanks, colours)


def is_density(result: Result, name: str) -> bool:
    """Whether 0 in this variable means that a population dies out."""
    state, _, measure = name.rpartition("_")
    return state in result.populations and measure in ("liminf", "limsup", "mean")


def comes_back(result: Result, name: str, read: Callable[[str], Array]) -> Array:
    """Where a liminf of 0 is owed to a heteroclinic cycle, and on no attractor to dying out."""
    state, _, measure = name.rpartition("_")
    if "attractor_kind" not in result:
        return np.array(False)
    heteroclinic = result.codes("attractor_kind", "heteroclinic")
    if not (heteroclinic and measure == "liminf" and is_density(result, name)):
        return np.array(False)
    cycles = np.isin(read("attractor_kind"), heteroclinic).any(axis=-1)
    if not cycles.any():
        return np.array(False)
    return np.asarray(cycles & ~(read(f"attractor_{state}_limsup") == 0).any(axis=-1))


def colour_scale(name: str, values: Array, log: bool = False) -> tuple[Any, Any]:
    """Diverging where the sign is the point, logarithmic where the values span decades."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    sequential = matplotlib.colormaps[palette.SEQUENTIAL]
    wide = low > 0 and math.log10(high) - math.log10(np.quantile(finite, 0.05)) > 2
    if high > 0 and (log or wide) and finite[finite > 0].min() < high:
        return LogNorm(finite[finite > 0].min(), high), sequential
    if name.rstrip("_").endswith(_SIGNED):
        reach = max(-low, high) or 1.0
        # A side that holds only rounding noise must not be stretched to look like a finding.
        norm = TwoSlopeNorm(0, min(low, -0.1 * reach), max(high, 0.1 * reach))
        colour_map = matplotlib.colormaps[palette.DIVERGING]
        return norm, colour_map.reversed() if name.endswith("_margin") else colour_map
    return Normalize(low, high if high > low else low + (abs(low) or 1)), sequential
