"""The cells of an adaptive map: which computed points lie around each node of its finest grid."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from refugia.dataset import Array

NONE = -1  # in place of a point

Nodes = Sequence[Array]  # for each axis, every node's index along it


class Refinement:
    """Holds only the computed points, so the finest grid may be far larger than the memory.

    Points are named by their place in the result. `usable` marks those that may give a record.
    """

    def __init__(
        self, axes: Sequence[Array], strides: Sequence[int], values: Sequence[Array], usable: Array
    ) -> None:
        self.strides = list(strides)
        self.levels = max(strides).bit_length() - 1
        self.shape = tuple(map(len, axes))
        self.nodes = [_places(axis, each) for axis, each in zip(axes, values)]
        # A node's key is the sum of these, and counts only the values that some point has.
        self._offsets: list[Array] = []
        unit = 1
        for axis, each in zip(reversed(axes), reversed(values)):
            used = np.unique(each)
            self._offsets.insert(0, (_places(used, axis) + 1) * unit)
            unit *= len(used) + 1
        points = np.flatnonzero(usable)
        keys = self._key([index[points] for index in self.nodes])
        order = np.argsort(keys, kind="stable")
        self._keys = np.append(keys[order], np.iinfo(np.int64).max)
        self._points = np.append(points[order], NONE).astype(np.int32)

    @property
    def fits(self) -> bool:
        """Whether the axes are made of whole starting cells, and every point lies on them."""
        return all((size - 1) % stride == 0 and (index != NONE).all()
                   for size, stride, index in zip(self.shape, self.strides, self.nodes))

    def indices(self, level: int) -> list[Array]:
        """Along each axis, the nodes of the grid after so many halvings."""
        return [np.arange(0, size, max(1, stride >> level))
                for size, stride in zip(self.shape, self.strides)]

    def at(self, nodes: Nodes) -> Array:
        """The point that was computed at each node."""
        return self._look_up(self._key(nodes))

    def find(self, nodes: Nodes) -> tuple[Array, Array]:
        """For each node, the point that stands for it, and the side of its cell in finest steps.

        The cell is the smallest around the node whose corners are all computed, and the point is
        its nearest corner. A node on a face has only that face's corners. A computed node is its
        own cell, of side 1. Where even a starting cell lacks a corner, the side is 0.
        """
        sources = self.at(nodes)
        sides = (sources != NONE).astype(np.int32)
        waiting = np.flatnonzero(sides == 0)
        for level in range(1, self.levels + 1):
            side = 1 << level
            nodes_left = [index[waiting] for index in nodes]
            nearest = self.at([index if stride == 1 else (index + side // 2 - 1) & -side
                               for index, stride in zip(nodes_left, self.strides)])
            likely = np.flatnonzero(nearest != NONE)
            whole = np.ones(len(likely), dtype=bool)
            for corner, _ in self.corners([index[likely] for index in nodes_left], side):
                whole &= corner != NONE
            sources[waiting] = nearest
            sides[waiting[likely[whole]]] = side
            waiting = waiting[sides[waiting] == 0]
        return sources, sides

    def corners(self, nodes: Nodes, sides: Array | int) -> Iterator[tuple[Array, Array]]:
        """The point at each corner of the nodes' cells, with its multilinear weight."""
        ends = []
        for index, stride, offsets in zip(nodes, self.strides, self._offsets):
            beyond = index & (sides - 1) if stride > 1 else np.zeros_like(index)
            low, part = index - beyond, (beyond / sides).astype(np.float32)
            ends.append([(offsets[low], 1 - part)])
            if beyond.any():
                ends[-1].append((offsets[low + sides * (beyond > 0)], part))
        for corner in itertools.product(*ends):
            keys, weights = zip(*corner)
            yield self._look_up(sum(keys)), math.prod(weights)

    def _key(self, nodes: Nodes) -> Array:
        return np.asarray(sum(offsets[index] for offsets, index in zip(self._offsets, nodes)))

    def _look_up(self, keys: Array) -> Array:
        places = self._keys.searchsorted(keys)
        return np.where(self._keys[places] == keys, self._points[places], NONE)


def every_node(indices: Sequence[Array]) -> list[Array]:
    """Each combination of the indices along the axes, in C order."""
    return [index.ravel() for index in np.meshgrid(*indices, indexing="ij")]


def _places(among: Array, values: Array) -> Array:
    order = np.argsort(among, kind="stable")
    places = order[np.minimum(among[order].searchsorted(values), len(among) - 1)]
    return np.where(among[places] == values, places, NONE)
