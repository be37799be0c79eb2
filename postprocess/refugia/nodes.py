"""The values of an adaptive result at nodes of its finest grid, worked out as they are read."""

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
_COMPUTED = {"long_name": "whether this node was computed"}
_SOURCE = {"long_name": "the point of the adaptive result whose record this node has, or -1"}


class NodeReader:
    """Of a result's variables at every combination of some indices of its finest grid."""

    def __init__(self, result: Result, indices: Sequence[Array], interpolate: bool = False) -> None:
        self._result, self._indices, self._interpolate = result, indices, interpolate
        assert result.refinement, "the callers check this"
        self._cells = result.refinement
        self._last: _Part | None = None  # the next variable is most often read there too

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
        data = xr.Dataset(variables, coordinates, {**result.data.attrs, "sampling": "grid"})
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
        stored = self._result[name][(slice(None), *key[len(self._indices):])].values
        is_count = stored.dtype.kind == "i" and not self._result.meanings(name)
        blank = np.nan if stored.dtype.kind == "f" else NONE if is_count else 0
        # NONE is an index too: that of this last row.
        records = np.concatenate([stored, np.full_like(stored[:1], blank)])
        values = records[part.sources]
        regimes = interpolation.regimes(self._result, name) if self._interpolate else None
        if regimes is not None:
            for block in blocks.split(part.sources.shape, _NODES_AT_ONCE):
                values[block] = part.interpolated(block, records, np.append(regimes, NONE))
        return _without_scalar_axes(values, key[:len(self._indices)])

    def part(self, key: lazy.Key) -> "_Part":
        indices = [np.atleast_1d(index[each]) for index, each in zip(self._indices, key)]
        last = self._last
        if last is None or not all(map(np.array_equal, indices, last.indices)):
            self._last = last = _Part(self._cells, indices)
        return last


class _Part:
    """Every combination of some indices of the finest grid."""

    def __init__(self, cells: Refinement, indices: list[Array]) -> None:
        self._cells, self.indices = cells, indices
        self.sources = np.empty([len(index) for index in indices], np.int32)
        self.sides = np.empty_like(self.sources)
        for block in blocks.split(self.sources.shape, _NODES_AT_ONCE):
            shape = self.sources[block].shape
            found = cells.find(self._nodes(block))
            self.sources[block], self.sides[block] = (each.reshape(shape) for each in found)
        self._corners: tuple[blocks.Block, list[tuple[Array, Array]]] = ((), [])

    def interpolated(self, block: blocks.Block, records: Array, regimes: Array) -> Array:
        """A node keeps its source's value unless every corner has one, in the same regime."""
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
