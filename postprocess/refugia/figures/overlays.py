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
from refugia.figures import geometry
from refugia.figures.style import plain
from refugia.figures.view import View
from refugia.result import Claim

APPLICABLE = ("confirmed", "violated", "undecided")

# Colour, then spacing and angle of the ticks: regions differ in print without colour too.
_REGION_STYLES = (
    ("#002b66", 6, 90), ("#4b0082", 4, 45), ("#004d26", 4, 135), ("#4d3300", 10, 90),
    ("#00494d", 8, 45), ("#333333", 8, 135),
)


def stability_boundary(panel: Axes, view: View) -> list[Any]:
    """Where the interior equilibrium's rightmost root crosses the axis, and where it vanishes."""
    if not view.is_map or "root_real" not in view.result:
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
    """Mark every violation, since the set of them may be thinner than a pixel."""
    handles = []
    markers = itertools.cycle("x+12")
    for claim in claims:
        x, y = view.locate(claim.variable, "violated")
        if len(x):
            size = float(np.clip(70 / np.sqrt(len(x)), 1.2, 5))
            look = {
                "marker": next(markers), "linestyle": "none", "color": palette.MEANINGS["violated"],
                "label": plain(f"violated: {palette.words(claim.name)}"),
            }
            panel.plot(x, y, markersize=size, markeredgewidth=size / 5, zorder=4,
                       path_effects=[withStroke(linewidth=size / 2, foreground="white")],
                       rasterized=len(x) > 2000, **look)
            handles.append(Line2D([], [], markersize=5, **look))
    return handles


def losses(panel: Axes, view: View) -> list[Any]:
    """Hatch where the commonest attractor lacks a population: dying out is an equilibrium too."""
    if not view.is_map:
        return []
    lost = np.zeros([len(view.coordinate(name)) for name in view.axes], dtype=bool)
    for name in view.result.mortals:
        lost |= view.read(f"attractor_{name}_limsup", [np.array([0])])[..., 0] == 0
    look = {"fill": False, "hatch": "////", "linewidth": 0, "edgecolor": (0, 0, 0, 0.3)}
    if not lost.any():
        return []
    # A rim of empty cells closes the outlines that reach the edge.
    closed = [line - 2 for line in geometry.outlines(np.pad(np.pad(lost, 1, mode="edge"), 1))]
    panel.add_artist(PathPatch(_path(view, closed), **look))
    return [Patch(**look, label="a population dies out")]


def _outlines(view: View, inside: Array) -> list[Array]:
    return geometry.outlines(np.where(view.having("verdict", "not_computed"), np.nan, inside))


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
