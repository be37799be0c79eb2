"""An adaptive result as an ordinary grid."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from refugia import blocks, dataset, flags, selection
from refugia.dataset import Array, Source
from refugia.errors import InputError
from refugia.nodes import NodeReader
from refugia.refinement import NONE, Refinement, every_node
from refugia.result import Result, opened
from refugia.selection import At

MOST_NODES = 150_000_000  # at which one variable takes 1.2 GB


def fill_out(
    path: Source, *, level: int | None = None, at: Mapping[str, Any] | None = None,
    interpolate: bool = False,
) -> xr.Dataset:
    """An adaptive result on its finest grid, or on the grid after `level` halvings.

    A node that was not `computed` has the record of its `source_point`: the nearest corner of the
    smallest computed cell around it. With `interpolate`, its real numbers lie between those of
    the corners, where these agree. `at` keeps a part, as in {"p": 0.3, "tau": (1, 9)}.
    Values are worked out only when they are asked for.
    """
    given = path if isinstance(path, xr.Dataset) else dataset.open(path)
    with opened(given) as result:
        data = filled_part(result, level, selection.checked_at(at), interpolate).data
    data.coords.update({name: each for name, each in given.variables.items()
                        if dataset.FIXED in each.attrs and not each.dims})
    data.update({name: flags.as_names(data.variables[name])
                 for name, each in given.variables.items() if "meanings" in each.attrs})
    return data


def filled_part(result: Result, level: int | None, at: At, interpolate: bool) -> Result:
    """As a plain grid, of a size that can be read whole."""
    refinement = _require_refinement(result)
    levels = refinement.levels
    if level is not None and not (isinstance(level, Integral) and 0 <= level <= levels):
        raise InputError(f"the level must be a whole number from 0 to {levels}, not {level!r}")

    def chosen(halvings: int) -> list[Array]:
        indices = refinement.indices(halvings)
        kept = selection.select(NodeReader(result, indices).grid([]), at)
        return [index[places] for index, places in zip(indices, kept)]

    indices = chosen(levels if level is None else level)
    shape = [len(index) for index in indices]
    if math.prod(shape) > MOST_NODES:
        fitting = [each for each in range(levels) if MOST_NODES >= math.prod(
            max(1, len(np.intersect1d(*pair))) for pair in zip(indices, refinement.indices(each)))]
        raise InputError(
            f"{result.path}: filled out, it has {' x '.join(map(str, shape))} nodes, and each "
            f"variable would take {8e-9 * math.prod(shape):,.1f} GB. "
            + (f"Stop at level {fitting[-1]}, or fix" if fitting else "Fix")
            + " or narrow a parameter with `at`. Figures and the report need neither."
        )
    return NodeReader(result, indices, interpolate).grid()


class Filled(Result):
    """An adaptive result on its whole finest grid, of which figures read only a slice."""

    def __init__(self, result: Result) -> None:
        self.cells = _require_refinement(result)
        self._reader = NodeReader(result, self.cells.indices(self.cells.levels), interpolate=True)
        grid = self._reader.grid()
        super().__init__(result.path if result.has_file else None, grid.data)
        self.points = result

    def central(self, axis: int, index: Array) -> Array:
        """Of these nodes, the starting grid's nearest to the middle: its slice is best known."""
        starting = index[index % self.cells.strides[axis] == 0]
        index = starting if len(starting) else index
        return index[[len(index) // 2]]

    def sides(self, indices: Sequence[Array]) -> Array:
        """Of the cell around the node at each combination of these indices, in finest steps."""
        return self._reader.part(tuple(indices)).sides

    def points_among(self, indices: Sequence[Array]) -> Array:
        """Those whose nodes are a combination of these indices."""
        pairs = zip(self.cells.nodes, indices)
        return np.flatnonzero(np.all([np.isin(own, index) for own, index in pairs], axis=0))


def as_map(result: Result, at: At | None = None) -> Result:
    """What figures draw: an adaptive result filled out, and any other as it is."""
    return Filled(result) if "point" not in (at or {}) and result.refinement else result


def knots(result: Result, axis: int, line: Sequence[Array]) -> Array:
    """Of a line of a filled-out map, the nodes through which a curve has no steps.

    They are its ends, and for each point that gives a record, the node that is level with it.
    """
    index = line[axis]
    if isinstance(result, Filled):
        levels = result.cells.nodes[axis]
        index = index[np.isin(index, [index[0], index[-1], *np.unique(levels)])]
        sources, _ = result.cells.find(every_node([*line[:axis], index, *line[axis + 1:]]))
        kept = (sources == NONE) | (levels[sources] == index)
    else:  # A Dataset does not say where a point beside the line lies, so take the middle.
        sources, kept = (blocks.gather(result[result.spelling(name)], line).ravel()
                         for name in ("source_point", "computed"))
        starts = np.flatnonzero(np.diff(sources, prepend=NONE - 1))
        middles = (starts + np.append(starts[1:], len(index)) - 1) // 2
        kept[middles[1:-1][~np.logical_or.reduceat(kept, starts)[1:-1]]] = True
    kept[[0, -1]] = True
    return np.asarray(index[kept])


def evenly_filled(result: Result, at: At) -> Result:
    """The starting grid; along a narrowed axis, a finer one with about as many nodes."""
    refinement = _require_refinement(result)
    finest = NodeReader(result, refinement.indices(refinement.levels)).grid([])
    indices = []
    for index, size, stride in zip(selection.select(finest, at), finest.shape, refinement.strides):
        step = stride
        while step > 1 and (index % step == 0).sum() <= (size - 1) // stride // 2:
            step //= 2
        indices.append(index[index % step == 0])
    return NodeReader(result, indices).grid()


def _require_refinement(result: Result) -> Refinement:
    if result.refinement:
        return result.refinement
    if result.is_adaptive:
        raise InputError("this Dataset has lost points or the axes of its grid, so its cells are "
                         "not known. Select from what refugia.fill_out gives for the whole.")
    raise InputError(f'{result.path}: only a run with sampling.method = "adaptive" can be '
                     "filled out")
