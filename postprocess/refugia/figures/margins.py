"""The course of a search: each claim's margin, and where in the ranges it is least."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from refugia import palette, search
from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures import style
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request
from refugia.result import APPLICABLE, Claim, Result
from refugia.selection import at_random, select

_MOST_CLAIMS = 6  # unless they are named
_MOST_DOTS = 10_000
_MOST_LINES = 300
_MOST_PARAMETERS = 12
_MOST_DECADES = 6  # of margins on each side of 0
_MARKS = {"counterexample": ("*", 9), "closest_approach": ("D", 4.5), "closest_inside": ("s", 4.5),
          "closest_undecided": ("^", 5)}


def course(request: Request) -> Figure:
    result = request.result
    chosen, = select(result, request.at)
    claims, note = request.chosen_claims(), ""
    if request.claims is None:
        claims = sorted(search.searched_claims(result), key=lambda claim: not any(
            each.kind == "counterexample" for each in search.findings(result, claim)))
        if len(claims) > _MOST_CLAIMS:
            note = f"{_MOST_CLAIMS} of {len(claims)} claims"
        del claims[_MOST_CLAIMS:]
    if not claims:
        raise InputError("there are no claims to draw")
    sheet = Sheet(request, 2 * len(claims), (3.4, 2.4 if len(claims) == 1 else 1.8), columns=2)
    handles = []
    for claim, left, right in zip(claims, sheet.panels[::2], sheet.panels[1::2]):
        found = [each for each in search.findings(result, claim) if each.place in chosen]
        left.set_title(style.plain(palette.words(claim.name)))
        handles += _margins(left, result, claim, chosen, found)
        _ranges(right, result, _having(result, claim, chosen, "violated"), found)
    sheet.panels[-2].set_xlabel("point")
    handles.sort(key=lambda each: each.get_label() in search.KINDS.values())
    return sheet.finish(note, handles)


def _having(result: Result, claim: Claim, points: Array, *outcomes: str) -> Array:
    codes = result[claim.variable].values[points]
    return np.asarray(points[np.isin(codes, result.codes(claim.variable, *outcomes))])


def _margins(
    panel: Axes, result: Result, claim: Claim, chosen: Array, found: list[search.Finding]
) -> list[Any]:
    numbers, margins = result["point"].values, result[f"{claim.variable}_margin"].values
    reach = max(1, np.ptp(numbers[chosen]))
    panel.set(xlim=(numbers[chosen].min() - 0.03 * reach, numbers[chosen].max() + 0.03 * reach),
              ylabel="margin")
    applicable = _having(result, claim, chosen, *APPLICABLE)
    known = applicable[np.isfinite(margins[applicable])]
    if not len(known):
        panel.text(0.5, 0.5, "no point has a margin" if len(applicable) else
                   "the hypothesis held at no point", ha="center", transform=panel.transAxes)
        panel.set_yticks([])
        return []
    handles = []
    for outcome in APPLICABLE:
        if len(points := at_random(_having(result, claim, known, outcome), _MOST_DOTS)):
            look = {"color": palette.MEANINGS[outcome], "marker": "o", "linestyle": "none",
                    "markeredgewidth": 0, "label": outcome}
            panel.plot(numbers[points], margins[points], markersize=1.8, rasterized=True, **look)
            handles.append(Line2D([], [], markersize=4, **look))
    if len(decided := _having(result, claim, known, "confirmed", "violated")):
        decided = decided[np.argsort(numbers[decided])]
        handles += panel.step(numbers[decided], np.minimum.accumulate(margins[decided]),
                              where="post", color=palette.INK, linewidth=0.8, label="least so far")
    for each in found:
        handles += panel.plot(numbers[each.place], each.margin, linestyle="none", clip_on=False,
                              label=search.KINDS[each.kind], **_look(each))
    _scale_margins(panel, margins[known])
    return handles


def _scale_margins(panel: Axes, margins: Array) -> None:
    """Logarithmic on both sides of 0, and linear only where no margin's size matters."""
    sizes = np.abs(margins[np.abs(margins) > search.TIED_MARGIN])
    top = int(np.ceil(np.log10(sizes.max()))) if len(sizes) else 0
    bottom = int(np.floor(np.log10(sizes.min()))) if len(sizes) else -1
    bottom = min(top - 1, max(bottom, top - _MOST_DECADES))
    step = 1 + (top - bottom) // (3 if margins.min() < -(10.0**bottom) else 5)
    panel.set_yscale("symlog", linthresh=10.0**bottom, linscale=step)
    powers = 10.0 ** np.arange(bottom, top + 1, step)
    panel.set_yticks([*-powers, 0, *powers])
    panel.set_ylim(min(3 * margins.min(), -0.5 * powers[0]), max(3 * margins.max(), powers[0]))
    panel.axhline(0, color=palette.INK, linewidth=0.5)


def _look(finding: search.Finding) -> dict[str, Any]:
    marker, size = _MARKS[finding.kind]
    colour = palette.MEANINGS[finding.kind]
    return {"marker": marker, "markersize": size, "color": colour, "markeredgecolor": "white",
            "markeredgewidth": 0.4, "zorder": 4}


def _ranges(panel: Axes, result: Result, violated: Array, found: list[search.Finding]) -> None:
    """A row for each parameter, from the low end of its range to the high, and a line per point."""
    names = result.parameters[:_MOST_PARAMETERS]
    rows = np.arange(len(names))
    ends = [_ends(result, name) for name in names]
    shares = np.column_stack([_shares(result, name, *each) for name, each in zip(names, ends)])
    panel.hlines(rows, 0, 1, colors="#bbbbbb", linewidths=0.8, zorder=1)
    others = shares[at_random(violated, _MOST_LINES)]
    alpha = float(np.clip(8 / max(1, len(others)), 0.06, 0.5))
    panel.add_collection(LineCollection(
        [np.column_stack([each, rows]) for each in others], colors=palette.MEANINGS["violated"],
        linewidths=0.5, alpha=alpha, rasterized=True))
    panel.plot(others.ravel(), np.tile(rows, len(others)), "o", markersize=1.8, markeredgewidth=0,
               color=palette.MEANINGS["violated"], rasterized=True)
    for each in found:
        panel.plot(shares[each.place], rows, linewidth=1.0, **_look(each))
    for row, name, (low, high) in zip(rows, names, ends):
        look = {"va": "center", "size": "small", "color": "#555555"}
        panel.text(-0.04, row, f"{low:.3g}", ha="right", **look)
        panel.text(1.04, row, f"{high:.3g}" + " (log)" * result.is_logarithmic(name), **look)
    panel.set_yticks(rows, [style.symbol(name) for name in names])
    panel.set(xlim=(-0.27, 1.35), ylim=(len(names) - 0.5, -0.5), xticks=[])
    more = len(result.parameters) > len(names)
    panel.set_title(f"the first {len(names)} ranges" if more else "place in each range")
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


def _ends(result: Result, name: str) -> tuple[float, float]:
    given = result.study.get("parameters", {}).get(name)
    ends = [given.get("from"), given.get("to")] if isinstance(given, dict) else []
    values = np.append(result[name].values, [end for end in ends if isinstance(end, int | float)])
    return float(values.min()), float(values.max())


def _shares(result: Result, name: str, low: float, high: float) -> Array:
    values, ends = result[name].values, np.array([low, high])
    if result.is_logarithmic(name):
        values, ends = np.log(values), np.log(ends)
    return np.asarray(np.interp(values, ends, [0, 1]))
