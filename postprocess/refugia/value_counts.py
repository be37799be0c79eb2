"""Tells values that a damaged index has lost from those that were stored as missing."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Counts = dict[str, tuple[int, int]]  # of each variable not yet checked: all values, those present

_NAME = "value-counts"
_BLOCK_VALUES = 2**21


def read(path: Path) -> Counts:
    import netCDF4  # only now that locking is off

    try:
        with netCDF4.Dataset(path.resolve()) as file:
            lines = str(file.groups[_NAME].getncattr(_NAME)).splitlines()
        rows = (line.split(" ", 2) for line in lines)
        return {name: (int(size), int(present)) for size, present, name in rows}
    except (KeyError, AttributeError, ValueError):  # an older result, or a copy by another tool
        return {}


def check(name: str, stored: xr.Variable, values: NDArray[Any], counts: Counts) -> None:
    """Counts the whole variable, the first time that some of `values` from it are missing."""
    size, present = counts.get(name, (0, 0))
    if size != stored.size or not present or _present(values) == values.size:
        return
    if values.size == size:
        found = _present(values)
    else:
        rows = max(1, _BLOCK_VALUES * stored.shape[0] // size)
        found = sum(_present(stored[i:i + rows].values) for i in range(0, stored.shape[0], rows))
    if found < present:
        raise RuntimeError("some of its values are lost")
    del counts[name]


def _present(values: NDArray[Any]) -> int:
    return int(np.count_nonzero(~np.isnan(values) if values.dtype.kind == "f" else values >= 0))
