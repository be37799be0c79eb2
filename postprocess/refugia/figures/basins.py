"""Which histories lead to which attractor, and how many of them."""

import dataclasses
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from refugia import blocks, palette
from refugia.dataset import Array
from refugia.figures import overlays, shading, style
from refugia.figures.frame import graph, require_axes
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, View, make_logarithmic
from refugia.result import Result
from refugia.selection import select

_MARKERS = "osD^vP"
_DASHES = ("-", "--", ":", "-.")
_MOST_MAPS = 6
_MOST_FOLLOWED = 8
_PROBES_ONLY = "only probes reach it"


@dataclass(frozen=True)
class Fate:
    """Attractors of one description, followed through the points of a view."""

    text: str
    colour: str
    shade: int  # how many fates before it have the same colour
    where: Array  # along the view's axes and attractor_index

    @property
    def dashes(self) -> str:
        return _DASHES[self.shade % len(_DASHES)]


def fates(view: View) -> list[Fate]:
    """Match attractors between points by kind, by who dies, and by their order in size."""
    result = view.result
    kinds = view.read("attractor_kind").astype(np.int64)
    survivors = np.zeros_like(kinds)  # numbers the sets of surviving populations
    dead = [view.read(f"attractor_{name}_limsup") == 0 for name in result.mortals]
    for dies in dead:
        survivors = np.unique(2 * survivors + dies, return_inverse=True)[1].reshape(kinds.shape)
    key = survivors * len(result.meanings("attractor_kind")) + kinds
    size = view.read(f"attractor_{result.dynamic_states[0]}_limsup")
    below = (key[..., :, None] == key[..., None, :]) & (size[..., None, :] < size[..., :, None])
    rank = below.sum(axis=-1)
    found: list[Fate] = []
    for each in np.unique(key[kinds > 0]):
        example = tuple(np.argwhere(key == each)[0])
        kind = result.meanings("attractor_kind")[kinds[example]]
        lost = [name for name, dies in zip(result.mortals, dead) if dies[example]]
        colour = palette.MEANINGS["extinction" if lost else kind]
        count = rank[key == each].max() + 1
        if view.is_curve and 1 < count <= _MOST_FOLLOWED:
            _follow_along_curve(rank, key == each, size)
        for order in range(count):
            text = _description(result, kind, lost) + (f" ({order + 1})" if count > 1 else "")
            shade = sum(fate.colour == colour for fate in found)
            found.append(Fate(text, colour, shade, (key == each) & (rank == order)))
    return found


def _follow_along_curve(rank: Array, alike: Array, size: Array) -> None:
    """Where some attractors have vanished, the rest keep the ranks of those nearest in size."""
    fullest = int(alike.sum(axis=-1).argmax())
    for points in (range(fullest + 1, len(alike)), range(fullest - 1, -1, -1)):
        last = np.sort(size[fullest, alike[fullest]])
        for point in points:
            here = np.flatnonzero(alike[point])
            here = here[np.argsort(size[point, here])]
            choices = [list(each) for each in itertools.combinations(range(len(last)), len(here))]
            gaps = [np.abs(last[each] - size[point, here]).sum() for each in choices]
            best = choices[int(np.argmin(gaps))]
            rank[point, here] = best
            last[best] = size[point, here]


def _description(result: Result, kind: str, lost: list[str]) -> str:
    kind = "heteroclinic cycle" if kind == "heteroclinic" else kind
    if not lost:
        return kind
    if len(lost) == len(result.mortals) > 1:
        return "all die out"
    names = ", ".join(map(style.symbol, lost[:4])) + (", …" if len(lost) > 4 else "")
    return f"{kind} without {names}"


def fractions(request: Request) -> Figure:
    view = require_axes(View(request, 2, side=300))
    found = fates(view)
    if len(view.axes) == 2:
        return _fraction_maps(request, view, found)
    sheet = Sheet(request, 1, (5.4, 2.8))
    panel, = sheet.panels
    view.label_axes(panel)
    handles = []
    for fate in found:
        share, low, high = (
            np.where(fate.where.any(axis=-1), _total(view, name, fate), np.nan)
            for name in ("basin_fraction", "basin_low", "basin_high")
        )
        panel.fill_between(view.coordinate(view.axes[0]), low, high, color=fate.colour,
                           alpha=0.35, linewidth=0)
        handles += graph(panel, view, share, color=palette.darker(fate.colour), label=fate.text,
                         linestyle=fate.dashes)
        unreached = share == 0
        if unreached.any():
            handles += panel.plot(
                view.coordinate(view.axes[0])[unreached], share[unreached], "o", markersize=3,
                color=palette.INK, markerfacecolor=palette.PROBES_ONLY, markeredgewidth=0.4,
                label=_PROBES_ONLY, zorder=3, clip_on=False,
            )
    panel.set(ylabel="share of histories, with 95% interval", ylim=(-0.02, 1.02))
    return sheet.finish(view.note(), handles)


def _total(view: View, name: str, fate: Fate) -> Array:
    return np.asarray(np.where(fate.where, view.read(name), 0).sum(axis=-1))


def _fraction_maps(request: Request, view: View, found: list[Fate]) -> Figure:
    found = sorted(found, key=lambda fate: -int(fate.where.sum()))[:_MOST_MAPS]
    sheet = Sheet(request, max(1, len(found)), (3.2, 2.4), columns=2)
    panels = sheet.panels
    handles = []
    for panel, fate in zip(panels, found):
        view.label_axes(panel, short=True)
        panel.set(title=fate.text, facecolor=palette.MISSING)
        share = np.where(fate.where.any(axis=-1), _total(view, "basin_fraction", fate), np.nan)
        cells = shading.shade(panel, view, share, cmap=palette.SEQUENTIAL, vmin=0, vmax=1)
        if (share == 0).any():
            shading.shade(panel, view, np.where(share == 0, 0, np.nan),
                          cmap=ListedColormap([palette.PROBES_ONLY]))
            handles += style.swatches([_PROBES_ONLY], [palette.PROBES_ONLY])
        handles += overlays.stability_boundary(panel, view)
    sheet.label_outer()
    if found:
        sheet.figure.colorbar(cells, ax=panels, label="share of histories", pad=0.02, aspect=30)
    handles += style.swatches(["not seen"], [palette.MISSING])
    return sheet.finish(view.note(), handles)


def basins(request: Request) -> Figure:
    """The members of one point, at their starting values, coloured by their attractor."""
    view = View(_at_most_divided_point(request), 0)
    sheet = Sheet(request, 1, (4.4, 3.7))
    panel, = sheet.panels
    places = []
    axes = _basin_axes(request)
    start = _probe_start(view, [name for name, _ in axes])
    for i, (side, (name, text)) in enumerate(zip("xy", axes)):
        places.append(view.read(name))
        panel.set(**{f"{side}label": text})
        drawn_on_log = view.result.study.get("ensemble", {}).get("scale") == "log"
        spanned = np.append(places[-1], start[i:i + 1])
        if (request.log or drawn_on_log) and name.endswith("_start") and (spanned > 0).all():
            make_logarithmic(panel, side, spanned)
    attractor = view.read("member_attractor")
    found = fates(view)
    groups = [(fate.text, fate.colour, fate.shade, attractor == fate.where.argmax())
              for fate in found]
    left = ~np.any([np.zeros(len(attractor), dtype=bool), *(group[3] for group in groups)], axis=0)
    for meaning in ("undecided", "failed", "unbounded"):
        members = left & view.having("member_kind", meaning)
        groups.append((meaning, palette.MEANINGS[meaning], 0, members))
        left &= ~members
    groups.append(("rarer attractors", palette.MISSING, 0, left))
    handles: list[Any] = [
        panel.scatter(
            places[0][members], places[1][members], marker=_MARKERS[shade % len(_MARKERS)],
            color=palette.darker(colour, 0.55 ** (shade % 3)), edgecolors=palette.darker(colour),
            linewidths=0.3, s=shading.dot_area(panel, len(members)),
            rasterized=len(members) > 2000, label=f"{text}: {members.mean():.0%}",
        )
        for text, colour, shade, members in groups if members.any()
    ]
    handles += _mark_probe(panel, view, start)
    unreached = [fate.text for fate in found if _total(view, "basin_fraction", fate) == 0]
    remark = f"only probes reach: {'; '.join(unreached)}" if unreached else ""
    return sheet.finish("\n".join(filter(None, [view.note(), remark])), handles)


def _probe_start(view: View, axes: list[str]) -> list[float]:
    """Along those axes that are starts, of the probe whose fate no member had; empty if none."""
    stored = [view.result.added("probe_" + name.removeprefix("member_")) for name in axes]
    start = [float(view.read(name)) for name in stored if name]
    return start if np.isfinite(start).all() else []


def _mark_probe(panel: Axes, view: View, start: list[float]) -> list[Any]:
    """A star, or a line for a lone state."""
    flag = view.result.added("probe_verdict")
    if not (flag and start):
        return []
    verdict = view.result.meanings(flag)[int(view.read(flag))]
    colour, text = palette.flag_colours([verdict])[0], f"probe: {verdict}"
    if len(start) == 1:
        return [panel.axvline(start[0], color=palette.darker(colour), linestyle="--", label=text)]
    return list(panel.plot(*start, "*", markersize=11, color=colour, markeredgecolor=palette.INK,
                           markeredgewidth=0.5, label=text))


def _basin_axes(request: Request) -> list[tuple[str, str]]:
    result = request.result
    drawn = [name for name in result.dynamic_states if f"member_{name}_start" in result]
    axes = [(f"member_{name}_start", f"{style.symbol(name)} at the start")
            for name in request.state_axes(drawn)]
    if len(axes) == 1:
        axes.append((f"member_{drawn[0]}_mean", f"long-run mean of {style.symbol(drawn[0])}"))
    return axes


def _at_most_divided_point(request: Request) -> Request:
    """Of the chosen points, take the one whose second attractor has the largest basin."""
    result = request.result
    chosen = select(result, request.at)
    if not chosen or result.data.sizes["attractor_index"] < 2:
        return request
    second = blocks.gather(result["basin_fraction"], [*chosen, np.array([1])])
    second = np.nan_to_num(second, nan=-1)  # one that only probes reach has 0
    best = [index[i] for index, i in zip(chosen, np.unravel_index(second.argmax(), second.shape))]
    names = result.point_dimensions
    at = {name: float(result[name][i].values) for name, i in zip(names, best)}
    return dataclasses.replace(request, at=at)
