"""Variables whose values are worked out only for the part that is read."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike
from xarray.backends import BackendArray
from xarray.core import indexing

Key = tuple[Any, ...]


def variable(
    shaped_like: xr.Variable, dtype: DTypeLike, read: Callable[[Key], Any],
    attributes: Mapping[Hashable, Any],
) -> xr.Variable:
    """`read` must be no lambda, so that a Dataset can be pickled."""
    return of_sizes(shaped_like.sizes, dtype, read, attributes)


def of_sizes(
    sizes: Mapping[Any, int], dtype: DTypeLike, read: Callable[[Key], Any],
    attributes: Mapping[Hashable, Any],
) -> xr.Variable:
    values = _Computed(tuple(sizes.values()), dtype, read)
    indexed = indexing.LazilyIndexedArray(values)  # type: ignore[no-untyped-call]
    # As in a file that xarray opened, assigning to a part works on a copy in memory.
    writable = indexing.CopyOnWriteArray(indexed)  # type: ignore[no-untyped-call]
    return xr.Variable(tuple(sizes), writable, attributes)  # type: ignore[no-untyped-call]


class _Computed(BackendArray):
    def __init__(
        self, shape: tuple[int, ...], dtype: DTypeLike, read: Callable[[Key], Any]
    ) -> None:
        self.shape, self.dtype, self.read = shape, np.dtype(dtype), read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER,
            lambda part: np.asarray(self.read(part), dtype=self.dtype),
        )
