"""A typical point of each verdict."""

from dataclasses import dataclass

import numpy as np

from refugia import blocks, palette
from refugia.dataset import Array
from refugia.page.tally import Amount, amount, areas
from refugia.result import Result
from refugia.selection import at_random

_MOST_CANDIDATES = 2000
_EVIDENCE = {"invasion": ", by invasion rates", "sampled": ", by sampling"}


@dataclass(frozen=True)
class Typical:
    verdict: str
    title: str
    amount: Amount  # that it stands for
    point: tuple[int, ...]


def typical_points(result: Result) -> list[Typical]:
    """Commonest first. Points that rest on other evidence, or on a probe, are counted apart."""
    evidence_flag = result.added("permanence_evidence")
    verdicts, evidence, probes = (
        np.asarray(result[name].values).ravel() if name else np.zeros(result.point_count, np.uint8)
        for name in ("verdict", evidence_flag, result.added("probe_verdict"))
    )
    cases = (verdicts.astype(np.uint16) << 8) | (evidence << 1) | (probes > 0)
    found = []
    for case in np.unique(cases[verdicts > 0]):
        points = np.flatnonzero(cases == case)
        flat = _central(result, _candidates(result, points))
        verdict = result.meanings("verdict")[verdicts[flat]]
        title = palette.words(verdict).capitalize()
        if evidence_flag:
            title += _EVIDENCE.get(result.meanings(evidence_flag)[evidence[flat]], "")
        title += ", with a probe unlike any member" if probes[flat] else ""
        point = tuple(map(int, np.unravel_index(flat, result.shape)))
        found.append(Typical(verdict, title, amount(result, cases == case), point))
    return sorted(found, key=lambda each: each.amount, reverse=True)


def _candidates(result: Result, points: Array) -> Array:
    """On an adaptive map, each as often as its area calls for, and so few from the boundaries."""
    weights = areas(result)
    if weights is None or not weights[points].sum():
        return at_random(points, _MOST_CANDIDATES)
    chances = weights[points] / weights[points].sum()
    return np.random.default_rng(0).choice(points, _MOST_CANDIDATES, p=chances)


def _central(result: Result, points: Array) -> int:
    """The point nearest to the middle in each parameter's order, so that units do not matter."""
    if len(points) == 1:
        return int(points[0])
    coordinates = np.unravel_index(points, result.shape) if result.is_grid else [
        blocks.gather(result[name], [points]) for name in result.parameters
    ]
    distance = np.zeros(len(points))
    for values in coordinates:
        ordered = np.sort(values)
        below, not_above = ordered.searchsorted(values), ordered.searchsorted(values, "right")
        distance += (below + not_above - len(points)) ** 2
    return int(points[distance.argmin()])
