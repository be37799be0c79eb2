"""Reads variables a block at a time, so that memory does not grow with the result."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from refugia.dataset import Array

BLOCK_VALUES = 1 << 20
SCATTERED = "reads_scattered_indices"  # in the encoding of a variable that does so quickly

Block = tuple[slice, ...]


def split(shape: Sequence[int], limit: int | None = None) -> Iterator[Block]:
    """Cover an array with blocks of at most `limit` values that follow each other in C order."""
    room = limit or BLOCK_VALUES
    cuts = []
    for size in reversed(shape):
        step = max(1, min(size, room))
        cuts.append([slice(start, min(start + step, size)) for start in range(0, size, step)])
        room = room // step if step == size else 1
    return itertools.product(*reversed(cuts))


def read(variable: xr.Variable, block: Block) -> Array:
    return np.asarray(variable[block].values)


def index_in_whole(block: Block, flat: int) -> tuple[int, ...]:
    """The index in the whole array of a block's value number `flat`."""
    within = np.unravel_index(flat, [part.stop - part.start for part in block])
    return tuple(part.start + int(offset) for part, offset in zip(block, within))


def gather(variable: xr.Variable, wanted: Sequence[Array]) -> Array:
    """The values at every combination of the `wanted` indices of the leading dimensions.

    Scattered indices are slow to ask of NetCDF, so this reads whole blocks and picks from them.
    """
    indices = [*wanted, *(np.arange(size) for size in variable.shape[len(wanted):])]
    values = np.empty([len(index) for index in indices], dtype=variable.dtype)
    if math.prod(values.shape) == 0:
        return values
    if not indices:
        return read(variable, ())
    if variable.encoding.get(SCATTERED):
        return np.asarray(variable[tuple(indices)].values)
    offsets = [index - index.min() for index in indices]
    for block in split([int(offset.max()) + 1 for offset in offsets]):
        inside = [
            np.flatnonzero((offset >= part.start) & (offset < part.stop))
            for offset, part in zip(offsets, block)
        ]
        if all(len(places) for places in inside):
            picked = [index[places] for index, places in zip(indices, inside)]
            span = tuple(slice(int(index.min()), int(index.max()) + 1) for index in picked)
            within = np.ix_(*(index - index.min() for index in picked))
            values[np.ix_(*inside)] = read(variable, span)[within]
    return values


def pick(variable: xr.Variable, wanted: Sequence[Array], flat: Array) -> Array:
    """`gather(variable, wanted).ravel()[flat]`, without holding all that would be gathered."""
    values = np.empty(len(flat), dtype=variable.dtype)
    start = 0
    for block in split([len(index) for index in wanted]):
        stop = start + math.prod(part.stop - part.start for part in block)
        inside = (flat >= start) & (flat < stop)
        if inside.any():
            part = gather(variable, [index[part] for index, part in zip(wanted, block)])
            values[inside] = part.ravel()[flat[inside] - start]
        start = stop
    return values
