"""Opens a result file as a lazy xarray Dataset."""

import faulthandler
import os
import resource
import sys
import tomllib
from functools import partial
from pathlib import Path
from typing import Any, Literal

import xarray as xr
from numpy.typing import NDArray

from refugia import lazy, value_counts
from refugia.errors import InputError
from refugia.flags import as_codes, as_names
from refugia.typography import read_toml

FORMAT_VERSION = 1
FIXED = "fixed_parameter"  # the attribute that marks one

# Some file systems have no locks, and a result never changes once it has its name. HDF5 reads
# this when it starts, which is when xarray first opens a file.
os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
_CAME_LATE = "netCDF4" in sys.modules or "h5py" in sys.modules

_SIGNATURES = (b"\x89HDF", b"CDF")
# What netCDF4 raises, depending on the part of the file that is damaged.
_READ_ERRORS = (OSError, RuntimeError, AttributeError, KeyError, UnicodeError)
_REMEDY = "Restore it from a copy, or run its study again."

Array = NDArray[Any]
PathLike = str | os.PathLike[str]
Source = PathLike | xr.Dataset


def open(path: PathLike, flags: Literal["names", "codes"] = "names") -> xr.Dataset:
    """Open a result of `refugia run`, `solve` or `trace`; values are read only when asked for.

    Flags read as their names, so that `result.verdict == "permanent"` is a mask.
    With `flags="codes"` they stay the stored bytes. Fixed parameters are scalar coordinates.
    """
    if flags not in ("names", "codes"):
        raise InputError(f"flags must be 'names' or 'codes', not {flags!r}")
    data = open_stored(Path(path))
    _add_fixed_parameters(data)
    if flags == "names":
        data.update({name: as_names(variable) for name, variable in data.variables.items()
                     if "flag_meanings" in variable.attrs})
    return data


def open_stored(path: Path) -> xr.Dataset:
    """Only what the file holds, with flags as codes."""
    data = _open_checked(path)
    counts = value_counts.read(path)
    data.update({name: as_codes(_checked(path, str(name), variable, counts))
                 for name, variable in data.variables.items() if name not in data.dims})
    for variable in data.variables.values():
        if "claim_bounds" in variable.attrs:
            variable.attrs["bounds"] = variable.attrs["claim_bounds"]
    return data


def is_netcdf(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return False
    return start in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")


def settings(data: xr.Dataset, name: str) -> dict[str, Any]:
    """The stored "study" or "model"."""
    try:
        return read_toml(str(data.attrs.get(name, "")))
    except tomllib.TOMLDecodeError as error:
        where = data.encoding.get("source", "the Dataset")
        raise InputError(f"{where}: its stored {name} is damaged: {error}") from error


def _add_fixed_parameters(data: xr.Dataset) -> None:
    if any(FIXED in variable.attrs for variable in data.variables.values()):  # saved with them
        return
    described = settings(data, "model").get("parameters", {})
    fixed: dict[str, Any] = {}
    for name, value in settings(data, "study").get("parameters", {}).items():
        is_output = name in data.variables and "formula_output" in data.variables[name].attrs
        if is_output or not isinstance(value, int | float):
            continue
        entry = described.get(name)
        about = entry.get("about", name) if isinstance(entry, dict) else name
        while name in data.variables or name in data.dims or name in fixed:
            name += "_"
        fixed[name] = ((), float(value), {FIXED: "yes", "long_name": about})
    data.coords.update(fixed)


def open_group(path: Path, group: str | None = None) -> xr.Dataset:
    # An absolute path, which the NetCDF library cannot take for a URL.
    return xr.open_dataset(
        path.resolve(), group=group, engine="netcdf4", cache=False, decode_times=False,
        decode_timedelta=False,
    )


def try_in_child(path: Path) -> None:
    """HDF5 can crash or hang on a damaged description, so a child process opens the file first.

    This is for a command: a notebook has threads, with which a fork is not safe.
    """
    if not path.is_file():
        return
    import netCDF4  # only now that locking is off

    child = os.fork()
    if child == 0:
        try:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            seconds = min(3 + path.stat().st_size // 2**20, 300)  # a damaged heap takes for ever
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            faulthandler.disable()
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            netCDF4.Dataset(path.resolve()).close()
            os._exit(0)
        finally:
            os._exit(1)
    if os.waitpid(child, 0)[1]:
        raise InputError(f"{path}: {_why_unreadable(path, 'HDF5 cannot open it')}")


def _open_checked(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(
            f"{path}: no such file. If its sweep is unfinished, `refugia status` can export "
            "what is done."
        )
    try:
        data = open_group(path)
    except (*_READ_ERRORS, ValueError) as error:
        raise InputError(f"{path}: {_why_unreadable(path, error)}") from error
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
        return "is a NetCDF file, but no result of `refugia run`, `solve` or `trace`."
    return None


def _why_unreadable(path: Path, error: Exception | str) -> str:
    expected = "Expected a result of `refugia run`, `solve` or `trace`, such as OUT.nc."
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as refusal:
        return f"cannot be read ({refusal.strerror})."
    if not start:
        return f"is empty, as a full disk or an interrupted copy leaves a file. {_REMEDY}"
    if not any(start):
        return f"cannot be read: it is damaged, and starts with zeros. {_REMEDY}"
    if not start.startswith(_SIGNATURES):
        return f"is not a NetCDF file. {expected}"
    reason = getattr(error, "strerror", None) or error
    hint = " If the file system has no locks, import refugia before netCDF4 and h5py."
    return f"cannot be read ({reason}): it is damaged or cut short. {_REMEDY}" + hint * _CAME_LATE


def _checked(
    path: Path, name: str, stored: xr.Variable, counts: value_counts.Counts
) -> xr.Variable:
    """The same variable, but a read that fails its checksum or its count names the damage."""
    read = partial(_read, path, name, stored, counts)
    variable = lazy.variable(stored, stored.dtype, read, stored.attrs)
    variable.encoding = stored.encoding
    return variable


def _read(
    path: Path, name: str, stored: xr.Variable, counts: value_counts.Counts, key: lazy.Key
) -> Any:
    try:
        values = stored[key].values
        value_counts.check(name, stored, values, counts)
        return values
    except FileNotFoundError:  # removed since it was opened
        raise
    except _READ_ERRORS as error:
        raise InputError(
            f"{path}: the file is damaged, and its variable {name} cannot be read ({error}). "
            + _REMEDY
        ) from error
