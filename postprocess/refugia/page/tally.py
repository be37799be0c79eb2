"""Counts over all points of a result, a block at a time."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from refugia import blocks
from refugia.result import Claim, Result

_SHOWN_COUNTEREXAMPLES = 3


@dataclass(frozen=True, order=True)
class Counterexample:
    margin: float
    point: tuple[int, ...]


@dataclass(frozen=True)
class Audit:
    claim: Claim
    outcomes: Counter[str]
    conclusion_holds: int  # points, whatever the hypothesis says
    worst: list[Counterexample]


def count_meanings(result: Result, flag: str | None) -> Counter[str]:
    counts: Counter[str] = Counter()
    if flag and flag in result:
        meanings = result.meanings(flag)
        for block in blocks.split(result[flag].shape):
            found = np.bincount(blocks.read(result[flag], block).ravel())
            counts.update({meanings[code]: int(n) for code, n in enumerate(found) if n})
    return counts


@dataclass(frozen=True)
class Spread:
    count: int
    low: float
    high: float


def spread(result: Result, name: str | None, above: float = -np.inf) -> Spread:
    """Of a variable's finite values above a threshold."""
    count, low, high = 0, np.inf, -np.inf
    if not name or name not in result:
        return Spread(count, low, high)
    for block in blocks.split(result[name].shape):
        values = blocks.read(result[name], block)
        values = values[np.isfinite(values) & (values > above)]
        if len(values):
            count, low, high = count + len(values), min(low, values.min()), max(high, values.max())
    return Spread(count, float(low), float(high))


def audit(result: Result, claim: Claim) -> Audit:
    outcomes = count_meanings(result, claim.variable)
    holds = count_meanings(result, f"{claim.variable}_conclusion")["holds"]
    return Audit(claim, outcomes, holds, _worst(result, claim) if outcomes["violated"] else [])


def _worst(result: Result, claim: Claim) -> list[Counterexample]:
    worst: list[Counterexample] = []
    violated = result.codes(claim.variable, "violated")
    for block in blocks.split(result.shape):
        places = np.flatnonzero(np.isin(blocks.read(result[claim.variable], block), violated))
        margins = blocks.read(result[f"{claim.variable}_margin"], block).ravel()[places]
        worst += [
            Counterexample(float(margins[i]), blocks.index_in_whole(block, int(places[i])))
            for i in np.argsort(margins, kind="stable")[:_SHOWN_COUNTEREXAMPLES]
        ]
    return sorted(worst)[:_SHOWN_COUNTEREXAMPLES]
