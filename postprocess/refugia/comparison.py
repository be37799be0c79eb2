"""Tells whether two results are identical, or how they differ."""

import copy
import difflib
import math
from dataclasses import dataclass

import numpy as np

from refugia import blocks, filling, overlap
from refugia.dataset import Array, Source
from refugia.errors import InputError
from refugia.result import Result, exact_text, opened

_PROVENANCE = ("title", "refugia_version", "refugia_commit", "instruction_set", "seed")
_MOST_LINES = 12


@dataclass(frozen=True)
class Difference:
    variable: str
    description: str


@dataclass(frozen=True)
class Comparison:
    differences: list[Difference]
    notes: list[str]  # how the files came about differently, which is no difference of results

    @property
    def same(self) -> bool:
        return not self.differences


def diff(first: Source, second: Source, *, rtol: float = 0, atol: float = 0) -> Comparison:
    """Compare every variable, but not the ranks' timing: bit for bit, or within a tolerance.

    Maps of the same finest grid that computed different points are compared at those that they
    share, and filled out in their chief labels.
    """
    if not (rtol >= 0 and atol >= 0):
        raise InputError(f"tolerances must be at least 0, not rtol={rtol:g} and atol={atol:g}")
    with opened(first) as a, opened(second) as b:
        shared = overlap.shared_points(a, b)
        return _of_maps(a, b, shared, rtol, atol) if shared else _of_variables(a, b, rtol, atol)


def _of_variables(a: Result, b: Result, rtol: float, atol: float) -> Comparison:
    names = dict.fromkeys(map(str, [*a.data.variables, *b.data.variables]))
    one_sided = [name for name in names if name not in a or name not in b]
    added = one_sided if _only_builds_differ(a, b) else []
    differences = [
        Difference(name, text) for name in names
        if name not in added and (
            text := _layout_difference(a, b, name) or _value_difference(a, b, name, rtol, atol)
        )
    ]
    notes = [f"{name}: {_layout_difference(a, b, name)}" for name in added]
    return Comparison(differences, _notes(a, b) + notes)


def _of_maps(
    a: Result, b: Result, shared: tuple[Array, Array], rtol: float, atol: float
) -> Comparison:
    found = _of_variables(overlap.at_points(a, shared[0]), overlap.at_points(b, shared[1]), rtol,
                          atol)
    differences, count = list(found.differences), len(shared[0])
    if not a.point_count == b.point_count == count:
        outcome = "differ as below" if differences else "agree"
        differences.insert(0, Difference(
            "point", f"{a.point_count:,} against {b.point_count:,} were computed; the {count:,} "
                     f"that are in both {outcome}"))
    a, b = filling.as_map(a), filling.as_map(b)
    if math.prod(a.shape) > filling.MOST_NODES:
        return Comparison(differences, [*found.notes, "filled out, they are too large to compare"])
    labels = ["verdict", "attractor", "attractor_count", *(claim.variable for claim in a.claims)]
    differences += [
        Difference(f"{name}, filled out", text) for name in labels
        if name in a and name in b and (text := _value_difference(a, b, name, 0, 0))
    ]
    return Comparison(differences, found.notes)


def _only_builds_differ(a: Result, b: Result) -> bool:
    """Then a variable that one file lacks is one that a later version added."""
    if a.attribute("refugia_commit") == b.attribute("refugia_commit"):
        return False
    # Version 0.1 knew no probes, and wrote out a t_end whether or not the study gave one.
    old, new = sorted((a, b), key=lambda result: "probes" in result.study.get("ensemble", {}))
    before, after = copy.deepcopy(old.study), copy.deepcopy(new.study)
    if "probes" not in before.get("ensemble", {}):
        after.get("ensemble", {}).pop("probes", None)
        if new.has_automatic_horizon:
            before.get("solver", {}).pop("t_end", None)
    return before == after and a.attribute("model") == b.attribute("model")


def _layout_difference(a: Result, b: Result, name: str) -> str | None:
    if name not in a or name not in b:
        return f"only in {a.path if name in a else b.path}"
    shapes = [
        ", ".join(f"{dimension}: {size}" for dimension, size in result[name].sizes.items())
        for result in (a, b)
    ]
    return None if shapes[0] == shapes[1] else f"shape ({shapes[0]}) against ({shapes[1]})"


def _value_difference(a: Result, b: Result, name: str, rtol: float, atol: float) -> str | None:
    count, largest, example = 0, -1.0, ""
    for block in blocks.split(a[name].shape):
        x, y = (_values(result, name, block) for result in (a, b))
        differing = np.flatnonzero(_unequal(x, y, rtol, atol))
        if not len(differing):
            continue
        count += len(differing)
        gaps = _gaps(x[differing], y[differing])
        if gaps.max() > largest:
            largest, worst = gaps.max(), int(differing[gaps.argmax()])
            place = _place(a, name, blocks.index_in_whole(block, worst))
            example = f"{place}{_text(x[worst])} against {_text(y[worst])}"
    if not count:
        return None
    size = f", by up to {largest:.3g}" if 0 < largest < np.inf else ""
    return f"{count:,} of {a[name].size:,} values differ{size}; {example}"


def _values(result: Result, name: str, block: blocks.Block) -> Array:
    values = blocks.read(result[name], block).ravel()
    meanings = result.meanings(name)
    if meanings:
        return np.asarray(np.array(meanings, dtype=object)[values])
    return values.astype(np.float64)


def _unequal(x: Array, y: Array, rtol: float, atol: float) -> Array:
    if object in (x.dtype, y.dtype):
        return np.asarray(x != y)
    if rtol or atol:
        with np.errstate(invalid="ignore"):
            near = np.abs(x - y) <= atol + rtol * np.maximum(np.abs(x), np.abs(y))
        equal = (x == y) | (near & np.isfinite(x) & np.isfinite(y))
    else:
        equal = x.view(np.int64) == y.view(np.int64)
    return np.asarray(~(equal | (np.isnan(x) & np.isnan(y))))


def _gaps(x: Array, y: Array) -> Array:
    """How far apart values are; 0 where that has no size, as between a flag's meanings."""
    if object in (x.dtype, y.dtype):
        return np.zeros(len(x))
    return np.asarray(np.nan_to_num(np.abs(x - y), nan=0, posinf=np.inf))


def _place(result: Result, name: str, index: tuple[int, ...]) -> str:
    parts = [
        f"{each}={exact_text(float(result[each][i].values)) if each in result else i}"
        for each, i in zip(map(str, result[name].dims), index)
    ]
    if result[name].dims[:1] == ("point",) and "point" not in result:  # shared by two maps
        values = result.parameters_at(index).items()
        parts[:1] = [f"{parameter}={exact_text(value)}" for parameter, value in values]
    return f"at {','.join(parts)}: " if parts else ""


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return "missing" if np.isnan(value) else repr(float(value))


def _notes(a: Result, b: Result) -> list[str]:
    notes = [
        f"{name}: {a.attribute(name)!r} against {b.attribute(name)!r}"
        for name in _PROVENANCE if a.attribute(name) != b.attribute(name)
    ]
    for name in ("study", "model"):
        before, after = (each.attribute(name).splitlines() for each in (a, b))
        lines = difflib.unified_diff(before, after, n=0)
        changed = [line for line in list(lines)[2:] if line.startswith(("+", "-"))]
        notes += [f"{name}: {line[0]} {line[1:100]}" for line in changed[:_MOST_LINES]]
        if len(changed) > _MOST_LINES:
            notes.append(f"{name}: and {len(changed) - _MOST_LINES:,} more lines")
    return notes
