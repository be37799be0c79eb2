"""Two maps of the same grid, at least one of them adaptive, and the points that both computed."""

from functools import partial

import numpy as np
import xarray as xr

from refugia import lazy
from refugia.dataset import Array
from refugia.refinement import NONE
from refugia.result import Result


def shared_points(a: Result, b: Result) -> tuple[Array, Array] | None:
    """Their places in each. None for other results, and for those that pair off as they are."""
    cells = a.refinement or b.refinement
    if not (cells and a.is_sweep and b.is_sweep and a.parameters == b.parameters
            and all(each.refinement or each.is_grid for each in (a, b))
            and all(np.array_equal(_axis(a, name), _axis(b, name)) for name in a.parameters)):
        return None
    if not a.refinement:
        return np.ravel_multi_index(tuple(cells.nodes), a.shape), np.arange(b.point_count)
    if not b.refinement:
        return np.arange(a.point_count), np.ravel_multi_index(tuple(cells.nodes), b.shape)
    if all(map(np.array_equal, cells.nodes, b.refinement.nodes)):
        return None
    in_b = b.refinement.at(cells.nodes)
    both = np.flatnonzero((in_b != NONE) & (cells.at(cells.nodes) != NONE))
    return both, in_b[both]


def at_points(result: Result, places: Array) -> Result:
    """As a list of points, without what tells how they were chosen."""
    variables = {}
    for name in result.names():
        if name not in (result.added("map_share"), result.added("sampling_round")):
            stored = result[name]
            inner = {each: stored.sizes[each] for each in result.inner_dimensions(name)}
            variables[name] = lazy.of_sizes(
                {"point": len(places), **inner}, stored.dtype,
                partial(_read, stored, list(inner.values()), places), stored.attrs)
    index = np.unravel_index(places, result.shape)
    coordinates = {name: ("point", result[name].values[index[i if result.is_grid else 0]])
                   for i, name in enumerate(result.parameters)}
    data = xr.Dataset(variables, coordinates, {**result.data.attrs, "sampling": "table"})
    return Result(result.path if result.has_file else None, data)


def _axis(result: Result, name: str) -> Array:
    return np.asarray(result.finest_axes.get(name, result[name]).values)


def _read(stored: xr.Variable, inner: list[int], places: Array, key: lazy.Key) -> Array:
    return np.asarray(stored.values.reshape(-1, *inner)[places][key])
