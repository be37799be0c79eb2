"""The part of a result that a figure shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from refugia import blocks
from refugia.dataset import Array
from refugia.diagram import Diagram
from refugia.errors import InputError, require_known
from refugia.figures import style
from refugia.figures.labels import label
from refugia.filling import Filled, knots
from refugia.result import Claim, Result
from refugia.selection import At, at_random, evenly, select

_MOST_ALONG_CURVE = 4000
_MOST_SCATTERED = 20_000


@dataclass(frozen=True)
class Request:
    result: Result
    variables: Sequence[str] = ()
    x: str | None = None
    y: str | None = None
    at: At = field(default_factory=dict)
    claims: Sequence[str] | None = None
    log: bool = False
    title: str | None = None
    size: tuple[float, float] | None = None
    axes: Sequence[Axes] = ()  # of the user's own figure
    curves: Diagram | None = None  # to lay over a map

    def states(self, most: int = 6) -> list[str]:
        for name in self.variables:
            require_known("state", name, self.result.states)
        # A running total has a course in time, but seldom a bound.
        left_out = [] if self.result.is_solution else self.result.counters
        usual = [name for name in self.result.states if name not in left_out] or left_out
        return list(self.variables) or usual[:most]

    def state_axes(self, states: Sequence[str]) -> list[str]:
        """For a figure whose axes are states: x and y, by default the first of `states`."""
        given = [name for name in (self.x, self.y) if name]
        for name in given:
            require_known("state", name, self.result.states)
        defaults = [name for name in states if name not in given][:2 - len(given)]
        return defaults + given if self.y and not self.x else given + defaults

    def chosen_claims(self) -> list[Claim]:
        known = {claim.name: claim for claim in self.result.claims}
        for name in self.claims or ():
            require_known("claim", name, known)
        return [known[name] for name in (known if self.claims is None else self.claims)]


class View:
    """Points along up to `dimensions` parameters, thinned to what a figure can show.

    A grid's other parameters are fixed, by default in the middle. A sample's vary freely.
    """

    def __init__(self, request: Request, dimensions: int, side: int = 1000) -> None:
        self.result = result = request.result
        self.curves = request.curves
        self.chosen = select(result, request.at)
        self.axes = _choose_axes(request, self.chosen, dimensions)
        self._worth_showing = self.chosen
        if result.is_grid:
            for i, name in enumerate(result.parameters):
                index = self.chosen[i]
                if name in self.axes:
                    self.chosen[i] = index[np.argsort(result[name].values[index])]
                elif isinstance(result, Filled):
                    self.chosen[i] = result.central(i, index)
                else:
                    self.chosen[i] = index[[len(index) // 2]]
            self._worth_showing = list(self.chosen)
            if result.computed is not None:
                side += side // 40  # halving gives sides such as 1025
                if len(self.axes) == 1:
                    i = result.parameters.index(self.axes[0])
                    self._worth_showing[i] = knots(result, i, self.chosen)
            limit = side if len(self.axes) > 1 else _MOST_ALONG_CURVE
            self.shown = [evenly(index, limit) for index in self._worth_showing]
        elif self.axes:
            sample = at_random(self.chosen[0], _MOST_SCATTERED * side // 1000)
            self.shown = [sample[np.argsort(blocks.gather(result[self.axes[0]], [sample]))]]
        else:
            self.chosen = self.shown = self._worth_showing = [self.chosen[0][:1]]
        self.is_map = result.is_grid and len(self.axes) == 2
        # Whether neighbours along the first axis differ in nothing else, so lines may join them.
        self.is_curve = len(self.axes) == 1 and (result.is_grid or len(result.parameters) == 1)

    def read(self, name: str, within: Sequence[Array] = ()) -> Array:
        """The shown values: along the view's axes (a sample has one), then the variable's own."""
        return self._arranged(blocks.gather(self.result[name], [*self.shown, *within]))

    def having(self, flag: str, *meanings: str) -> Array:
        if flag not in self.result:  # as in a Dataset of a few variables
            return self._arranged(np.zeros(list(map(len, self.shown)), dtype=bool))
        return np.isin(self.read(flag), self.result.codes(flag, *meanings))

    def cell_sides(self, result: Filled) -> Array:
        """The side of the cell around each shown node, in steps between those."""
        thinning = max(len(chosen) / len(shown) for chosen, shown in zip(self.chosen, self.shown))
        return self._arranged(result.sides(self.shown)) / thinning

    def coordinate(self, parameter: str) -> Array:
        index = self.shown[self.result.parameters.index(parameter) if self.result.is_grid else 0]
        return blocks.gather(self.result[parameter], [index])

    def locate(self, flag: str, meaning: str) -> list[Array]:
        """The coordinates of points with this meaning, those that thinning left out included."""
        if isinstance(self.result, Filled):
            return self._locate_filled(self.result, flag, meaning)
        codes = blocks.gather(self.result[flag], self.chosen)
        found = np.flatnonzero(np.isin(codes, self.result.codes(flag, meaning)))
        places = np.unravel_index(at_random(found, _MOST_SCATTERED), codes.shape)
        dimensions = [self.result.parameters.index(name) if self.result.is_grid else 0
                      for name in self.axes]
        return [
            blocks.gather(self.result[name], [self.chosen[i][places[i]]])
            for name, i in zip(self.axes, dimensions)
        ]

    def _locate_filled(self, result: Filled, flag: str, meaning: str) -> list[Array]:
        """The shown nodes and the computed points, since there may be far too many nodes."""
        shown = np.nonzero(self.having(flag, meaning))
        points = np.setdiff1d(result.points_among(self.chosen), result.points_among(self.shown))
        points = points[np.isin(result.points[flag].values[points], result.codes(flag, meaning))]
        kept = at_random(np.arange(len(shown[0])), _MOST_SCATTERED)
        return [
            np.append(self.coordinate(name)[index[kept]],
                      result.points[name].values[at_random(points, _MOST_SCATTERED)])
            for name, index in zip(self.axes, shown)
        ]

    def note(self) -> str:
        """What the reader must know of the slice and the thinning."""
        parts = []
        if self.result.is_grid or not self.axes:
            values = self.result.parameters_at([index[0] for index in self.shown])
            parts = [f"{style.symbol(name)} = {value:.4g}" for name, value in values.items()
                     if name not in self.axes]
        shown, chosen = (math.prod(map(len, each)) for each in (self.shown, self._worth_showing))
        if shown < chosen:
            noun = "nodes" if isinstance(self.result, Filled) else "points"
            parts.append(f"{shown:,} of {chosen:,} {noun}")
        if self.axes and (self.result.is_search or self.result.is_adaptive):
            parts.append("the points are no even sample")
        if isinstance(self.result, Filled) and (self.result.is_export or self.result.cap_warning):
            parts.append("unfinished" if self.result.is_export else "cut short by its cap")
        return ",\n".join(", ".join(parts[i:i + 5]) for i in range(0, len(parts), 5))

    def label_axes(self, panel: Axes, short: bool = False) -> None:
        for name, side in zip(self.axes, "xy"):
            text = style.symbol(name) if short else label(self.result, name)
            panel.set(**{f"{side}label": text})
            if self.result.is_logarithmic(name):
                make_logarithmic(panel, side, self.coordinate(name))

    def _arranged(self, values: Array) -> Array:
        dimensions = self.result.point_dimensions
        if not self.result.is_grid:
            return values if self.axes else np.asarray(values[0])
        moved = np.moveaxis(values, [dimensions.index(name) for name in self.axes],
                            list(range(len(self.axes))))
        return moved.reshape(moved.shape[:len(self.axes)] + moved.shape[len(dimensions):])


def make_logarithmic(panel: Axes, side: str, values: Array) -> None:
    """A log scale; over few decades its ticks are plain numbers, and more than the powers of 10."""
    panel.set(**{f"{side}scale": "log"})
    decades = math.log10(values.max()) - math.log10(values.min())
    inches = style.panel_inches(panel)["xy".index(side)]
    if 0.7 <= decades <= 4 and 1e-3 <= values.min() and values.max() <= 1e4:
        axis = panel.xaxis if side == "x" else panel.yaxis
        room = inches / decades
        subs = (1, 2, 5) if room > 1.4 else (1, 3) if room > 0.8 or decades < 1.3 else (1,)
        axis.set_major_locator(LogLocator(subs=subs))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def _choose_axes(request: Request, chosen: list[Array], dimensions: int) -> list[str]:
    result = request.result
    if dimensions == 0:
        return []
    if request.y and dimensions == 1:
        raise InputError("this kind of figure has a parameter along x only; leave out -y")
    lengths = {
        name: len(chosen[i if result.is_grid else 0]) for i, name in enumerate(result.parameters)
    }
    free = [name for name in result.parameters if lengths[name] > 1]
    given = [name for name in (request.x, request.y) if name]
    for name in given:
        require_known("swept parameter", name, result.parameters)
        if name not in free:
            raise InputError(f"{name} has a single value here, so it cannot be an axis")
    if len(set(given)) < len(given) or (request.y and len(free) < 2):
        raise InputError("x and y must be two different swept parameters")
    others = [name for name in free if name not in given]
    longest = sorted(others, key=lambda name: -lengths[name])[:dimensions - len(given)]
    defaults = [name for name in others if name in longest]
    return defaults + given if request.y and not request.x else given + defaults
