"""What theory says, drawn over a map: the stability boundary and the claims' regions."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke, withTickedStroke

from refugia import palette
from refugia.dataset import Array
from refugia.figures import curves, geometry
from refugia.figures.style import plain
from refugia.figures.view import View
from refugia.filling import Filled
from refugia.result import APPLICABLE, Claim

# Colour, then spacing and angle of the ticks: regions differ in print without colour too.
_REGION_STYLES = (
    ("#002b66", 6, 90), ("#4b0082", 4, 45), ("#004d26", 4, 135), ("#4d3300", 10, 90),
    ("#00494d", 8, 45), ("#333333", 8, 135),
)
# The marker of a lone point, and the hatching and line of a region.
_VIOLATION_STYLES = (("x", "\\\\", "-"), ("+", "||", "--"), ("1", "--", ":"), ("2", "..", "-."))
_HATCHED = {"hatch": "////", "linewidth": 0, "edgecolor": "#555555", "zorder": 2.3}
_COARSE = 40  # cells along a side
_MOST_CELLS_OUTLINED_ALONE = 100  # along a side; on a finer grid a lone cell's outline is a speck


def stability_boundary(panel: Axes, view: View) -> list[Any]:
    """Where the interior equilibrium's rightmost root crosses the axis, and where it vanishes.

    Traced curves take the place of these lines, which are only interpolated.
    """
    if view.curves:
        return curves.over_map(panel, view, view.curves)
    if not (view.is_map and "root_real" in view.result and "equilibrium_count" in view.result):
        return []
    root = view.read("root_real")
    exists = view.read("equilibrium_count") > 0
    return [
        *_draw(panel, view, geometry.zero_lines(root), color=palette.INK, linewidth=1.4,
               label="equilibrium loses stability"),
        *_draw(panel, view, _outlines(view, exists), color=palette.INK,
               linewidth=1.0, linestyle=(0, (4, 2)), label="equilibrium vanishes"),
    ]


def claim_regions(panel: Axes, view: View, claims: Sequence[Claim]) -> list[Any]:
    """Outline where each hypothesis holds, ticked on the inside. Equal regions share a line."""
    if not view.is_map:
        return []
    regions: dict[bytes, tuple[Array, list[str]]] = {}
    computed = ~view.having("verdict", "not_computed")
    for claim in claims:
        inside = view.having(claim.variable, *APPLICABLE)
        if inside.any() and not inside[computed].all():
            regions.setdefault(inside.tobytes(), (inside, []))[1].append(claim.name)
    handles = []
    for (inside, names), style in zip(regions.values(), itertools.cycle(_REGION_STYLES)):
        colour, spacing, angle = style
        ticks = withTickedStroke(spacing=spacing, angle=angle, length=3.5 / spacing, linewidth=0.6)
        handles += _draw(
            panel, view, _outlines(view, inside), color=colour, linewidth=0.9,
            path_effects=[ticks], label=plain("claimed: " + palette.words(", ".join(names))),
        )
    return handles


def counterexamples(panel: Axes, view: View, claims: Sequence[Claim]) -> list[Any]:
    """Outline where a claim is violated, and cross the points that no outline would show."""
    handles = []
    colour = palette.MEANINGS["violated"]
    looks = itertools.cycle(_VIOLATION_STYLES)
    for claim in claims:
        x, y = view.locate(claim.variable, "violated")
        if not len(x):
            continue
        marker, hatch, dashes = next(looks)
        label = plain(f"violated: {palette.words(claim.name)}")
        outlined = []
        if view.is_map:
            inside = view.having(claim.variable, "violated")
            outlined = _region(panel, view, inside, hatch=hatch, edgecolor=colour, linewidth=1.0,
                               linestyle=dashes, label=label, zorder=2.8)
            unseen = ~_visible(view, inside, x, y)
            x, y = x[unseen], y[unseen]
        look = {"marker": marker, "linestyle": "none", "color": colour, "label": label}
        if len(x):
            size = float(np.clip(70 / np.sqrt(len(x)), 1.2, 5))
            panel.plot(x, y, markersize=size, markeredgewidth=size / 5, zorder=2.1,
                       path_effects=[withStroke(linewidth=size / 2, foreground="white")],
                       rasterized=len(x) > 2000, **look)
        handles += outlined or [Line2D([], [], markersize=5, **look)]
    return handles


def _visible(view: View, inside: Array, x: Array, y: Array) -> Array:
    """Whether each place lies within an outline of `inside`, or on its line."""
    i, j = (
        geometry.edges(view.coordinate(name), view.result.is_logarithmic(name))[1:-1]
        .searchsorted(values) for name, values in zip(view.axes, (x, y))
    )
    padded = np.pad(inside, 1)
    near = sum(padded[i + a, j + b].astype(int) for a in range(3) for b in range(3))
    return np.asarray(near > (0 if max(inside.shape) <= _MOST_CELLS_OUTLINED_ALONE else 1))


def losses(panel: Axes, view: View) -> list[Any]:
    """Hatch where the commonest attractor lacks a population: dying out is an equilibrium too."""
    names = [f"attractor_{name}_limsup" for name in view.result.mortals]
    if not (view.is_map and names and all(name in view.result for name in names)):
        return []
    lost = np.any([view.read(name, [np.array([0])])[..., 0] == 0 for name in names], axis=0)
    return _region(panel, view, lost, label="a population dies out", **_HATCHED)


def risks(panel: Axes, view: View) -> list[Any]:
    """Hatch where coexistence is only one of the possible fates."""
    if not view.is_map:
        return []
    coexists = view.read(view.result.spelling("coexisting_attractor")) > 0
    return _region(panel, view, coexists & view.having("verdict", "history_dependent"),
                   label="from some histories only", **_HATCHED)


def _region(panel: Axes, view: View, inside: Array, **look: Any) -> list[Any]:
    if not inside.any():
        return []
    # A rim of empty cells closes the outlines that reach the edge.
    padded = np.pad(np.pad(inside, 1, mode="edge"), 1)
    # Smoothing would shrink a region of a few large cells to a speck.
    outlines = geometry.cell_outlines if max(inside.shape) <= _COARSE else geometry.outlines
    closed = _relaxed(view, [line - 2 for line in outlines(padded)])
    panel.add_artist(PathPatch(_path(view, closed), fill=False, joinstyle="round", **look))
    return [Patch(fill=False, **look)]


def _outlines(view: View, inside: Array) -> list[Array]:
    known = np.where(view.having("verdict", "not_computed"), np.nan, inside)
    return _relaxed(view, geometry.outlines(known))


def _relaxed(view: View, lines: list[Array]) -> list[Array]:
    """An adaptive map has large cells at a boundary that it did not follow to the end."""
    if not (lines and isinstance(view.result, Filled)) or max(map(len, view.shown)) <= _COARSE:
        return lines
    sides = view.cell_sides(view.result)
    return [geometry.relaxed(line, sides) for line in lines]


def _path(view: View, lines: list[Array]) -> Path:
    path = Path.make_compound_path(*map(Path, lines))
    for i, name in enumerate(view.axes):
        path.vertices[:, i] = geometry.position(
            path.vertices[:, i], view.coordinate(name), view.result.is_logarithmic(name)
        )
    return path


def _draw(panel: Axes, view: View, lines: list[Array], **style: Any) -> list[Any]:
    if not lines:
        return []
    path = _path(view, lines)
    panel.add_artist(PathPatch(path, fill=False, joinstyle="round", zorder=3, **style))
    return [Line2D([], [], **style)]
