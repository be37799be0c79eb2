"""The values of an adaptive result at nodes of its finest grid, worked out as they are read."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from refugia import blocks, interpolation, lazy
from refugia.dataset import Array
from refugia.refinement import NONE, Refinement, every_node
from refugia.result import Result

_NODES_AT_ONCE = 1_100_000  # so that a map of 1025 x 1025 is one block
_KEPT_PARTS = 5
_COMPUTED = {"long_name": "whether this node was computed"}
_SOURCE = {"long_name": "the point of the adaptive result whose record this node has, or -1"}


class NodeReader:
    """Of a result's variables at every combination of some indices of its finest grid."""

    def __init__(self, result: Result, indices: Sequence[Array], interpolate: bool = False) -> None:
        self._result, self._indices, self._interpolate = result, indices, interpolate
        assert result.refinement, "the callers check this"
        self._cells = result.refinement
        self._recent: list[_Part] = []  # the next variable is most often read there too

    def grid(self, names: Sequence[str] | None = None) -> Result:
        """With these variables, by default all."""
        result = self._result
        variables = {
            result.spelling("computed"): self._variable(bool, self.computed, _COMPUTED),
            result.spelling("source_point"): self._variable(np.int64, self.numbers, _SOURCE),
        }
        for name in result.names() if names is None else names:
            if name != result.added("map_share"):
                stored = result[name]
                variables[name] = self._variable(stored.dtype, partial(self.values, name),
                                                 stored.attrs, list(stored.sizes.items())[1:])
                variables[name].encoding |= {key: value for key, value in stored.encoding.items()
                                             if key in ("dtype", "_FillValue")}
        coordinates: dict[Any, Any] = {
            name: each for name, each in result.data.coords.variables.items()
            if "point" not in each.dims and "stride" not in each.attrs
        }
        for name, index in zip(result.parameters, self._indices):
            coordinates[name] = (name, result.finest_axes[name].values[index], result[name].attrs)
        changed = {"sampling": "grid", "point_count": math.prod(map(len, self._indices))}
        data = xr.Dataset(variables, coordinates, {**result.data.attrs, **changed})
        if result.has_file:
            data.encoding["source"] = str(result.path)
        return Result(result.path if result.has_file else None, data)

    def _variable(
        self, dtype: Any, read: Callable[[lazy.Key], Array], attributes: Mapping[Any, Any],
        inner: Sequence[tuple[Any, int]] = (),
    ) -> xr.Variable:
        sizes = dict([*zip(self._result.parameters, map(len, self._indices)), *inner])
        variable = lazy.of_sizes(sizes, dtype, read, attributes)
        variable.encoding[blocks.SCATTERED] = True
        return variable

    def computed(self, key: lazy.Key) -> Array:
        part = self.part(key)
        known = self._result["verdict"].values > 0 if "verdict" in self._result else None
        own = (part.sides == 1) & (True if known is None else known[part.sources])
        return _without_scalar_axes(own, key)

    def numbers(self, key: lazy.Key) -> Array:
        numbers = np.append(self._result["point"].values, NONE)
        return _without_scalar_axes(numbers[self.part(key).sources], key)

    def values(self, name: str, key: lazy.Key) -> Array:
        part = self.part(key)
        outer, inner = key[:len(self._indices)], key[len(self._indices):]
        regimes = interpolation.regimes(self._result, name) if self._interpolate else None
        if regimes is None:
            records = self._with_blank(name, self._result[name][(slice(None), *inner)].values)
            return _without_scalar_axes(records[part.sources], outer)
        records = self._with_blank(name, self._result[name].values)
        if not inner:
            return _without_scalar_axes(part.interpolated(records, regimes), outer)
        order = interpolation.attractor_order(self._result)
        order = np.concatenate([order, order[:1]])
        values = part.interpolated(np.take_along_axis(records, order, axis=1), regimes)
        values = np.take_along_axis(values, order.argsort(axis=1)[part.sources], axis=-1)
        return _without_scalar_axes(values[(..., *inner)], outer)

    def _with_blank(self, name: str, stored: Array) -> Array:
        """A last row for the nodes that have no source, since NONE is its index."""
        is_count = stored.dtype.kind == "i" and not self._result.meanings(name)
        blank = np.nan if stored.dtype.kind == "f" else NONE if is_count else 0
        return np.concatenate([stored, np.full_like(stored[:1], blank)])

    def part(self, key: lazy.Key) -> "_Part":
        indices = [np.atleast_1d(index[each]) for index, each in zip(self._indices, key)]
        for part in self._recent:
            if all(map(np.array_equal, indices, part.indices)):
                return part
        part = _Part(self._cells, indices)
        self._recent = [part, *(each for each in self._recent[:_KEPT_PARTS - 1]
                                if each.sources.size <= _NODES_AT_ONCE)]
        return part


class _Part:
    """Every combination of some indices of the finest grid."""

    def __init__(self, cells: Refinement, indices: list[Array]) -> None:
        self._cells, self.indices = cells, indices
        self.sources = np.empty([len(index) for index in indices], np.int32)
        self.sides = np.empty_like(self.sources)
        for block in blocks.split(self.sources.shape, _NODES_AT_ONCE // 16):
            shape = self.sources[block].shape
            found = cells.find(self._nodes(block))
            self.sources[block], self.sides[block] = (each.reshape(shape) for each in found)
        self._corners: tuple[blocks.Block, list[tuple[Array, Array]]] = ((), [])

    def interpolated(self, records: Array, regimes: Array) -> Array:
        """A node keeps its source's value unless every corner has one, in the same regime."""
        values = np.empty(self.sources.shape + records.shape[1:])
        for block in blocks.split(self.sources.shape, _NODES_AT_ONCE):
            values[block] = self._within(block, records, np.append(regimes, NONE))
        return values

    def _within(self, block: blocks.Block, records: Array, regimes: Array) -> Array:
        if self._corners[0] != block:
            sides = np.maximum(1, self.sides[block].ravel())
            self._corners = block, list(self._cells.corners(self._nodes(block), sides))
        sources = self.sources[block].ravel()
        own, regime = records[sources], regimes[sources]
        change = np.zeros_like(own)
        with np.errstate(invalid="ignore", over="ignore"):
            for corner, weight in self._corners[1]:
                weight = np.where(regimes[corner] == regime, weight, np.nan)
                change += ((records[corner] - own).T * weight).T
            values = np.where(np.isfinite(change), own + change, own)
        return values.reshape(self.sources[block].shape + own.shape[1:])

    def _nodes(self, block: blocks.Block) -> list[Array]:
        return every_node([index[part] for index, part in zip(self.indices, block)])


def _without_scalar_axes(values: Array, key: lazy.Key) -> Array:
    return values.squeeze(tuple(i for i, each in enumerate(key) if isinstance(each, Integral)))
