"""Counts over all points of a result, a block at a time."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from refugia import blocks, search
from refugia.dataset import Array
from refugia.result import Claim, Result

_SHOWN_COUNTEREXAMPLES = 3
_APART = 1 / 3  # of the extent of all counterexamples, along at least one parameter


@dataclass(frozen=True, order=True)
class Amount:
    """Some points, and the share of an adaptive map that they stand for, which ranks first."""

    area: float = 0.0
    points: int = 0

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.area + other.area, self.points + other.points)

    def __bool__(self) -> bool:
        return self.points > 0


Amounts = defaultdict[str, Amount]


@dataclass(frozen=True)
class Counterexample:
    margin: float
    point: tuple[int, ...]


@dataclass(frozen=True)
class Audit:
    claim: Claim
    outcomes: Amounts
    conclusion_holds: Amount  # whatever the hypothesis says
    worst: list[Counterexample]


def areas(result: Result) -> Array | None:
    """The share of an adaptive map that each point stands for."""
    name = result.added("map_share") if result.is_adaptive else None
    return np.nan_to_num(result[name].values) if name else None


def amount(result: Result, chosen: Array, block: blocks.Block = ()) -> Amount:
    """Of the points of a block for which `chosen` is true."""
    weights = areas(result) if chosen.any() else None
    return Amount(0 if weights is None else float(weights[block][chosen].sum()), int(chosen.sum()))


def count_meanings(result: Result, flag: str | None) -> Amounts:
    """The largest first."""
    counts: Amounts = defaultdict(Amount)
    if flag and flag in result:
        meanings = result.meanings(flag)
        for block in blocks.split(result[flag].shape):
            codes = blocks.read(result[flag], block)
            for code in np.flatnonzero(np.bincount(codes.ravel())):
                counts[meanings[code]] += amount(result, codes == code, block)
    return defaultdict(Amount, sorted(counts.items(), key=lambda each: each[1], reverse=True))


@dataclass(frozen=True)
class Spread:
    amount: Amount
    low: float
    high: float

    @property
    def count(self) -> int:
        return self.amount.points


def spread(result: Result, name: str | None, above: float = -np.inf) -> Spread:
    """Of a variable's finite values above a threshold."""
    found, low, high = Amount(), np.inf, -np.inf
    if not name or name not in result:
        return Spread(found, low, high)
    for block in blocks.split(result[name].shape):
        values = blocks.read(result[name], block)
        chosen = np.isfinite(values) & (values > above)
        if chosen.any():
            found += amount(result, chosen, block)
            low, high = min(low, values[chosen].min()), max(high, values[chosen].max())
    return Spread(found, float(low), float(high))


def audit(result: Result, claim: Claim) -> Audit:
    outcomes = count_meanings(result, claim.variable)
    holds = count_meanings(result, f"{claim.variable}_conclusion")["holds"]
    is_needed = outcomes["violated"] and not search.findings(result, claim)
    return Audit(claim, outcomes, holds, _worst(result, claim) if is_needed else [])


def _worst(result: Result, claim: Claim) -> list[Counterexample]:
    """The worst, then each time the worst of those that lie well apart from the ones before."""
    violated = result.codes(claim.variable, "violated")
    found = []
    for block in blocks.split(result.shape):
        fails = np.isin(blocks.read(result[claim.variable], block), violated)
        if result.computed is not None:
            fails &= blocks.read(result.computed, block)
        places = np.flatnonzero(fails)
        start = np.ravel_multi_index([part.start for part in block], result.shape) if block else 0
        margins = blocks.read(result[f"{claim.variable}_margin"], block).ravel()[places]
        found.append((start + places, margins))
    points, margins = map(np.concatenate, zip(*found))
    if not len(points):
        return []
    positions, cell = _positions(result, points)
    least = np.maximum(_APART * np.ptp(positions, axis=1).max(initial=0), 1.5 * cell)
    free = np.ones(len(points), dtype=bool)
    worst: list[Counterexample] = []
    order = np.argsort(margins, kind="stable")
    while free.any() and len(worst) < _SHOWN_COUNTEREXAMPLES:
        i = order[free[order].argmax()]
        point = tuple(map(int, np.unravel_index(points[i], result.shape)))
        worst.append(Counterexample(float(margins[i]), point))
        free &= (np.abs(positions - positions[:, [i]]) > least[:, None]).any(axis=0)
    return worst


def _positions(result: Result, points: Array) -> tuple[Array, Array]:
    """By parameter and point, as shares of each axis; and the spacing of neighbours along each."""
    if not result.parameters:
        return np.zeros((0, len(points))), np.zeros(0)
    if result.is_grid:
        cell = 1 / np.array(result.shape)
        return np.array(np.unravel_index(points, result.shape)) * cell[:, None], cell
    positions = []
    for name in result.parameters:
        values, extent = blocks.gather(result[name], [points]), spread(result, name)
        ends = np.array([extent.low, extent.high])
        if result.is_logarithmic(name):
            values, ends = np.log(values), np.log(ends)
        positions.append(np.interp(values, ends, [0, 1]))
    spacing = min(_APART, result.point_count ** (-1 / len(positions)))
    return np.array(positions), np.full(len(positions), spacing)
