"""Tells values that a damaged index has lost from those that were stored as missing."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

Counts = dict[str, tuple[int, int]]  # of each variable not yet checked: all values, those present

_NAME = "value-counts"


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
    chunk = stored.encoding.get("chunksizes")
    if size != stored.size or not present or not chunk or _present(values) == values.size:
        return
    whole: Any = values if values.shape == stored.shape else stored
    spans = ([slice(start, start + step) for start in range(0, length, step)]
             for length, step in zip(stored.shape, chunk))
    found = [_present(np.asarray(whole[part])) for part in itertools.product(*spans)]
    # An index loses whole chunks. Fewer values were taken out on purpose.
    if sum(found) < present and not all(found):
        raise RuntimeError("some of its values are lost")
    del counts[name]


def _present(values: NDArray[Any]) -> int:
    return int(np.count_nonzero(~np.isnan(values) if values.dtype.kind == "f" else values >= 0))
