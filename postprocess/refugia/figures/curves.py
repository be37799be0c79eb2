"""What `refugia trace` found, drawn into a panel: curves in two parameters, and special points."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from refugia import palette
from refugia.dataset import Array
from refugia.diagram import EARLY_ENDS, Diagram, Special, words
from refugia.errors import InputError, Notice
from refugia.figures import fitting
from refugia.figures.view import View

DASHES = {"stable": "-", "unstable": (0, (3.5, 2)), "neutral": "-.", "not_computed": ":"}

_MARKS = {
    "fold": ("F", "s"), "transcritical": ("TC", "D"), "pitchfork": ("PF", "P"), "hopf": ("H", "o"),
    "cycle_fold": ("FC", "s"), "period_doubling": ("PD", "v"), "torus": ("T", "h"),
    "homoclinic": ("HC", "*"), "cycle_branch_point": ("BC", "P"), "border_collision": ("C", "X"),
    "cusp": ("CP", "^"), "bogdanov_takens": ("BT", "s"), "bautin": ("B", "o"),
    "double_hopf": ("HH", "D"), "fold_hopf": ("FH", "v"), "transcritical_hopf": ("TH", "h"),
}
_SPECK = 1e-4  # of the extent of all branches
_HALO = [withStroke(linewidth=2.6, foreground="white")]


def stability_of_stretches(diagram: Diagram) -> Array:
    """From each point to the next, or "" where a branch ends.

    An end that is neither stable nor unstable, such as a special point, takes the other end's side.
    """
    undecided = ("neutral", "not_computed")
    first = diagram.names("stability")
    second = np.roll(first, -1)
    found = np.where(np.isin(first, undecided) | (second == "unstable"), second, first)
    found = np.where(np.isin(found, undecided), first, found).astype(object)
    found[[branch.points.stop - 1 for branch in diagram.branches]] = ""
    return found


def joined(values: Array, chosen: Array) -> Array:
    """The values at both ends of the chosen stretches, with NaN between separate runs."""
    points = np.flatnonzero(chosen | np.roll(chosen, 1))
    return np.insert(values[points].astype(float), np.flatnonzero(~chosen[points]) + 1, np.nan)


def are_visible(chosen: Array, *coordinates: Array) -> bool:
    """Stretches within rounding of a special point would only add an entry to the legend."""
    return bool(chosen.any()) and any(
        np.nansum(np.abs(np.roll(values, -1) - values)[chosen])
        > _SPECK * np.ptp(values[np.isfinite(values)]) for values in coordinates
    )


def kinds_of_points(diagram: Diagram) -> Array:
    return np.repeat(diagram.names("branch_kind"), diagram.read("branch_size").astype(int))


def draw_curves(
    panel: Axes, diagram: Diagram, axes: Sequence[str], halo: bool = False
) -> list[Any]:
    x, y = map(diagram.coordinate, axes)
    stability = stability_of_stretches(diagram)
    coefficient = np.nan_to_num(diagram.read("lyapunov_coefficient"))
    kinds = kinds_of_points(diagram)
    # At a Bautin point the coefficient is about 0, so the other end decides.
    signs = np.sign(coefficient + np.roll(coefficient, -1)) * (kinds == "hopf")
    handles, dashed = [], False
    for kind, sign in sorted(set(zip(kinds[stability != ""], signs[stability != ""]))):
        criticality = {-1: "supercritical", 0: "", 1: "subcritical"}[sign]
        look = {"color": palette.CURVES.get(criticality or kind, palette.INK),
                "label": words(kind, criticality)}
        own = (kinds == kind) & (signs == sign) & (stability != "")
        if not are_visible(own, x, y):
            continue
        for chosen, width, dashes in ((own & (stability != "unstable"), 1.4, "-"),
                                      (own & (stability == "unstable"), 0.9, DASHES["unstable"])):
            if are_visible(chosen, x, y):
                panel.plot(joined(x, chosen), joined(y, chosen), linewidth=width, linestyle=dashes,
                           path_effects=_HALO if halo and dashes == "-" else [], zorder=3, **look)
                dashed |= dashes != "-"
        handles.append(Line2D([], [], linewidth=1.4, **look))
    if dashed:
        handles.append(Line2D([], [], color=palette.INK, linewidth=0.9,
                              linestyle=DASHES["unstable"], label="unstable on both sides"))
    for special in diagram.specials:
        handles += mark(panel, special, special.place[axes[0]], [special.place[axes[1]]])
    return handles + early_ends(panel, diagram, x, y)


def mark(panel: Axes, special: Special, x: float, heights: Sequence[float]) -> list[Any]:
    """With its letters at the first height. A subcritical Hopf point is hollow."""
    letters, marker = _MARKS.get(special.kind, ("?", "o"))
    if not (np.isfinite(heights).all() and min(panel.get_xlim()) <= x <= max(panel.get_xlim())):
        return []
    fitting.add_point_label(panel, letters, (x, heights[0]))
    return list(panel.plot(
        [x] * len(heights), heights, marker=marker, linestyle="none", color=palette.INK, zorder=4,
        markersize=6.5 if marker == "*" else 4.2, markeredgewidth=0.6,
        markerfacecolor="white" if special.criticality == "subcritical" else palette.SPECIAL,
        label=f"{letters}: {words(special.kind, special.criticality)}",
    ))


def early_ends(panel: Axes, diagram: Diagram, x: Array, y: Array) -> list[Any]:
    points = [point for branch in diagram.branches
              for point, end in zip((branch.points.start, branch.points.stop - 1), branch.ends)
              if end in EARLY_ENDS and np.isfinite(y[point])]
    if not points:
        return []
    return list(panel.plot(x[points], y[points], "x", color=palette.MEANINGS["undecided"], zorder=4,
                           markersize=4, markeredgewidth=0.9, label="not followed further"))


def over_map(panel: Axes, view: View, diagram: Diagram) -> list[Any]:
    if sorted(view.axes) != sorted(diagram.result.parameters) or len(view.axes) != 2:
        raise InputError(
            f"{diagram.result.path} was traced in {' and '.join(diagram.result.parameters)}, and "
            f"the figure's axes are {' and '.join(view.axes)}. Curves need a map of the same two."
        )
    if differing := _differences(view, diagram):
        warnings.warn(f"the curves and the map differ in {', '.join(differing)}", Notice)
    panel.set(xlim=panel.get_xlim(), ylim=panel.get_ylim())  # the map's, wherever the curves go
    return draw_curves(panel, diagram, view.axes, halo=True)


def _differences(view: View, diagram: Diagram) -> list[str]:
    ours, theirs = view.result, diagram.result
    values = ours.study.get("parameters", {})
    if ours.is_grid:
        values = values | ours.parameters_at([index[0] for index in view.shown])
    names = [name for name, value in theirs.study.get("parameters", {}).items()
             if name not in view.axes and values.get(name) != value]
    same_model = all(ours.model.get(key) == theirs.model.get(key) for key in ("states", "define"))
    return names if same_model else ["their models"]
