"""Chooses points of a result by the values of their parameters."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from refugia import blocks
from refugia.dataset import Array
from refugia.errors import InputError, require_known
from refugia.refinement import NONE, Refinement
from refugia.result import Result

# For each parameter, a value (the nearest is taken) or a closed range.
At = Mapping[str, float | tuple[float, float]]


def parse_at(options: Iterable[str]) -> At:
    """Read options such as `p=0.3,tau=1:10`."""
    at: dict[str, float | tuple[float, float]] = {}
    for item in (item for option in options for item in option.split(",")):
        name, _, text = (part.strip() for part in item.partition("="))
        try:
            numbers = [float(part.replace("\u2212", "-")) for part in text.split(":")]
        except ValueError:
            numbers = []
        if len(numbers) not in (1, 2) or any(map(math.isnan, numbers)):
            raise InputError(f"--at {item}: expected NAME=VALUE or NAME=LOW:HIGH, as in p=0.3")
        at[name] = numbers[0] if len(numbers) == 1 else (min(numbers), max(numbers))
    return at


def parse_names(names: str | Iterable[str]) -> list[str]:
    """A list, or text as on the command line: "a,b" is two names, and "none" is no name."""
    if isinstance(names, str):
        return [name.strip() for name in names.split(",") if name.strip() not in ("", "none")]
    return list(names)


def checked_at(at: Mapping[str, Any] | str | None) -> At:
    """From a caller in Python, who may give text, a list for a range, or a DataArray's value."""
    if at is None or isinstance(at, str):
        return parse_at([at] if at else [])
    checked: dict[str, float | tuple[float, float]] = {}
    for name, wanted in at.items():
        try:
            values = np.asarray(wanted, dtype=float).ravel().tolist()
        except (TypeError, ValueError):
            values = []
        if len(values) not in (1, 2) or any(map(math.isnan, values)):
            raise InputError(f"at: expected a number or (low, high) for {name}, not {wanted!r}")
        checked[name] = values[0] if len(values) == 1 else (min(values), max(values))
    return checked


def select(result: Result, at: At) -> list[Array]:
    """The chosen indices, in the stored order, along each of the points' dimensions."""
    if result.point_count == 0:
        raise InputError(f"{result.path}: this shard or selection holds no points")
    if "point" not in at and at and result.refinement:
        return [_refined(result, result.refinement, at)]
    if not result.is_grid:
        return [_sampled(result, at)]
    for name in at:
        require_known("swept parameter", name, result.parameters)
    return [
        along(result, name, at[name]) if name in at else np.arange(size)
        for name, size in zip(result.parameters, result.shape)
    ]


def along(result: Result, name: str, wanted: float | tuple[float, float]) -> Array:
    """The indices of one coordinate within a range, or the one nearest to a value."""
    values = result.finest_axes.get(name, result[name]).values
    extent = f"{name} runs from {values.min():g} to {values.max():g}"
    if isinstance(wanted, tuple):
        inside = np.flatnonzero(within(values, wanted))
        if not len(inside):
            raise InputError(f"no point has {name} in {wanted[0]:g}:{wanted[1]:g}; {extent}")
        return inside
    # The slack admits an end of the axis that was typed with few digits.
    low, high = values.min(), values.max()
    if not low - 1e-3 * abs(low) <= wanted <= high + 1e-3 * abs(high):
        raise InputError(f"{name}={wanted:g} is outside the result; {extent}")
    distance = np.log(values / wanted) if result.is_logarithmic(name) else values - wanted
    return np.array([np.abs(distance).argmin()])


def _refined(result: Result, cells: Refinement, at: At) -> Array:
    """The points within the ranges, that stand for the slice of the map at the single values."""
    nodes = list(cells.nodes)
    inside = np.ones(result.point_count, dtype=bool)
    for name, wanted in at.items():
        require_known("swept parameter", name, [*result.parameters, "point"])
        axis, index = result.parameters.index(name), along(result, name, wanted)
        if isinstance(wanted, tuple):
            inside &= np.isin(nodes[axis], index)
        else:
            nodes[axis] = index.repeat(result.point_count)
    if all(isinstance(wanted, tuple) for wanted in at.values()):
        chosen = np.flatnonzero(inside)
    else:
        chosen = np.setdiff1d(cells.find([index[inside] for index in nodes])[0], [NONE])
    if not len(chosen):
        raise InputError("no point of this adaptive map was computed there. Widen the selection, "
                         "or fill the map out.")
    return chosen


def _sampled(result: Result, at: At) -> Array:
    chosen = np.ones(result.point_count, dtype=bool)
    for name, wanted in at.items():
        require_known("swept parameter", name, [*result.parameters, "point"])
        for (part,) in blocks.split(result.shape):
            chosen[part] &= within(blocks.read(result[name], (part,)), wanted)
    if not chosen.any():
        raise InputError(
            "no point is left. A sample or a shard takes ranges, as in NAME=LOW:HIGH, or one "
            "point, as in point=INDEX."
        )
    return np.flatnonzero(chosen)


def within(values: Array, wanted: float | tuple[float, float]) -> Array:
    low, high = wanted if isinstance(wanted, tuple) else (wanted, wanted)
    return np.asarray((values >= low - 1e-11 * abs(low)) & (values <= high + 1e-11 * abs(high)))


def evenly(indices: Array, limit: int) -> Array:
    """At most `limit` evenly spaced indices, with both ends."""
    if len(indices) <= limit:
        return indices
    return np.asarray(indices[np.linspace(0, len(indices) - 1, limit).round().astype(int)])


def at_random(indices: Array, limit: int) -> Array:
    """At most `limit` indices, the same each time. Every n-th Sobol point would be biased."""
    if len(indices) <= limit:
        return indices
    return np.sort(np.random.default_rng(0).choice(indices, limit, replace=False))
