"""Writes a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from refugia.dataset import PathLike, is_netcdf
from refugia.errors import InputError


@contextmanager
def replacing(output: PathLike) -> Iterator[Path]:
    """Yield a scratch path that becomes `output` if the block succeeds."""
    target = Path(output)
    if {target.suffix.lower(), target.resolve().suffix.lower()} & {".nc", ".toml", ".journal"}:
        raise InputError(f"{target}: that names a result or a study. Choose another output.")
    if target.is_dir():
        raise InputError(f"{target}: is a folder. Give a file's name.")
    if not target.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}. Create it first.")
    if target.exists() and not target.is_file():  # a pipe or a device must stay one
        yield target
        return
    target = target.resolve()
    if is_netcdf(target):
        raise InputError(f"{output}: that file holds a result. Choose another output.")
    scratch = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        scratch.touch()
    except OSError as error:
        raise InputError(
            f"{output}: cannot write in the folder {target.parent} ({error.strerror}). "
            "Choose another place with -o."
        ) from error
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
