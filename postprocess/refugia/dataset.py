"""Opens a result file as a lazy xarray Dataset."""

import os
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from refugia.errors import InputError

FORMAT_VERSION = 1

Array = NDArray[Any]
PathLike = str | os.PathLike[str]


def open(path: PathLike, flags: Literal["names", "codes"] = "names") -> xr.Dataset:
    """Open a result of `refugia run` or `refugia solve`; values are read only when asked for.

    Flags read as their names, so that `result.verdict == "permanent"` is a mask.
    With `flags="codes"` they stay the stored bytes.
    """
    if flags not in ("names", "codes"):
        raise InputError(f"flags must be 'names' or 'codes', not {flags!r}")
    data = _open_checked(Path(path))
    if flags == "names":
        for name, variable in list(data.variables.items()):
            if "flag_meanings" in variable.attrs:
                data[name] = _named(variable)
    return data


def flag_names(variable: xr.Variable) -> list[str]:
    """The meaning of each code of a flag, from 0 on; empty for any other variable."""
    return str(variable.attrs.get("flag_meanings", "")).split()


def open_group(path: Path, group: str | None = None) -> xr.Dataset:
    # An absolute path, which the NetCDF library cannot take for a URL.
    return xr.open_dataset(
        path.resolve(), group=group, engine="netcdf4", cache=False, decode_times=False,
        decode_timedelta=False,
    )


def _open_checked(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(
            f"{path}: no such file. If its sweep is unfinished, `refugia status` can export "
            "what is done."
        )
    try:
        data = open_group(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: cannot be read ({reason}). Expected a result of `refugia run` or "
            "`refugia solve`, such as OUT.nc."
        ) from error
    problem = _problem(data)
    if problem:
        data.close()
        raise InputError(f"{path}: {problem}")
    return data


def _problem(data: xr.Dataset) -> str | None:
    version = int(data.attrs.get("format_version", 1))
    if version > FORMAT_VERSION:
        return (
            f"has format version {version}, and this package reads up to {FORMAT_VERSION}. "
            "Install the package that came with the program."
        )
    if "result_kind" not in data.attrs:
        return "is a NetCDF file, but no result of `refugia run` or `refugia solve`."
    return None


class _FlagNames(BackendArray):
    """Turns codes into names for just the part that is read."""

    def __init__(self, codes: xr.Variable) -> None:
        self.codes = codes
        self.names = np.array(flag_names(codes), dtype=object)
        self.shape = codes.shape
        self.dtype = self.names.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> Array:
        return np.asarray(self.names[self.codes[key].values], dtype=object)


def _named(codes: xr.Variable) -> xr.Variable:
    attributes = {key: value for key, value in codes.attrs.items() if not key.startswith("flag_")}
    attributes["meanings"] = codes.attrs["flag_meanings"]
    names = indexing.LazilyIndexedArray(_FlagNames(codes))  # type: ignore[no-untyped-call]
    return xr.Variable(codes.dims, names, attributes)  # type: ignore[no-untyped-call]
