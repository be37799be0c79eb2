"""The program's commands that compute, as functions that return their results."""

import atexit
import hashlib
import os
import re
import shlex
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr

from refugia import dataset, program, toml_text
from refugia.dataset import PathLike, Source
from refugia.errors import InputError

Study = Source | Mapping[str, Any]
Changes = Mapping[str, Any]

_CHANGE_THE_RESULT = ("--set", "--at", "--point", "--probes")


def run(
    study: Study, output: PathLike | None = None, *, set: Changes | None = None,
    threads: int | None = None, time_limit: float | str | None = None, overwrite: bool = False,
    quiet: bool = False, launcher: str | Sequence[str] = (),
) -> xr.Dataset:
    """Sweep a study, and return the result as `refugia.open` does.

    `study` is a study's path, a result, or a dict with the keys of a study file, in which `model`
    may be a dict too. `set` changes keys, as in {"solver.rtol": 1e-9}. `launcher` is like
    "mpirun -n 4". Without `output`, the result's file lasts until Python ends. If `output` holds
    this study's result already, nothing is computed. After Ctrl-C the same call resumes.
    """
    options = _options(set, threads=threads, time_limit=time_limit, quiet=quiet)
    options += ["--skip-finished"] if output and not overwrite else []
    return _compute("run", study, output, options, overwrite, launcher)


def solve(
    study: Study, output: PathLike | None = None, *, set: Changes | None = None,
    threads: int | None = None, time_limit: float | str | None = None, overwrite: bool = False,
    quiet: bool = False, launcher: str | Sequence[str] = (),
) -> xr.Dataset:
    """The trajectories of every point and member of a study. The arguments are those of `run`."""
    options = _options(set, threads=threads, time_limit=time_limit, quiet=quiet)
    return _compute("solve", study, output, options, overwrite, launcher)


def trace(
    study: Study, output: PathLike | None = None, *, set: Changes | None = None,
    threads: int | None = None, overwrite: bool = False, quiet: bool = False,
) -> xr.Dataset:
    """The bifurcation diagram in one or two swept parameters. The arguments are those of `run`."""
    return _compute("trace", study, output, _options(set, threads=threads, quiet=quiet), overwrite)


def replay(
    result: Source, output: PathLike | None = None, *, at: Mapping[str, float] | None = None,
    point: int | None = None, probes: bool = False, set: Changes | None = None,
    overwrite: bool = False, quiet: bool = False,
) -> xr.Dataset:
    """The trajectories behind one cell of a result: the one nearest to `at`, or number `point`."""
    place = ",".join(f"{name}={float(value)!r}" for name, value in (at or {}).items())
    options = _options(set, at=place or None, point=point, probes=probes, quiet=quiet)
    if isinstance(result, xr.Dataset) and os.path.isfile(result.encoding.get("source", "")):
        result = result.encoding["source"]  # from which the program chooses the times
    return _compute("replay", result, output, options, overwrite)


def _options(changes: Changes | None, **flags: Any) -> list[str]:
    if changes is not None and not isinstance(changes, Mapping):
        raise InputError(f'set: expected a dict such as {{"solver.rtol": 1e-9}}, not {changes!r}')
    words = [f"--set={key}={toml_text.value(each, key)}" for key, each in (changes or {}).items()]
    for name, value in flags.items():
        if value is not None and value is not False:
            words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}"))
    return words


def _compute(
    command: str, study: Study, output: PathLike | None, options: list[str], overwrite: bool,
    launcher: str | Sequence[str] = (),
) -> xr.Dataset:
    if output and Path(output).suffix.lower() == ".csv":
        raise InputError(f"{output}: name the result OUT.nc; refugia.table then writes CSV")
    files = _files(study)
    start = [*(shlex.split(launcher) if isinstance(launcher, str) else launcher), program.find()]
    identity = [command, os.getcwd(), files or os.fspath(study),  # type: ignore[arg-type]
                *(word for word in options if word.startswith(_CHANGE_THE_RESULT))]
    target = Path(output) if output else _unfinished(repr(identity))
    kept = target if output else Path(tempfile.mkdtemp(dir=_session())) / "result.nc"
    with tempfile.TemporaryDirectory(prefix="refugia-") as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        path = Path(folder, "study.toml") if files else study

        def reword(message: str) -> str:
            """The user has seen none of our own files."""
            message = re.sub(rf"{re.escape(folder)}/(study|model)\.toml(:\d+)?", r"\1", message)
            return message.replace(str(target), str(kept))

        try:
            program.call([*start, command, _operand(path), "-o", _operand(target), *options,
                          *(["--overwrite"] if overwrite or not output else [])], reword)
        finally:
            if not output and target.exists():
                shutil.move(target, kept)
    return dataset.open(kept)


def _operand(path: Any) -> str:
    text = str(os.fspath(path))
    return f"./{text}" if text.startswith("-") else text


def _files(study: Study) -> dict[str, str]:
    """The files that must be written for a study that is not one."""
    if isinstance(study, str | os.PathLike):
        return {}
    if isinstance(study, xr.Dataset):
        if not {"study", "model"} <= study.attrs.keys():
            raise InputError("this Dataset holds no study. Start from refugia.open.")
        stored = dataset.settings(study, "study") | {"model": "model.toml"}
        return {"study.toml": toml_text.document(stored), "model.toml": study.attrs["model"]}
    if not isinstance(study, Mapping):
        raise InputError(f"expected a study's path, a dict or a result, not {study!r}")
    keys: dict[str, Any] = {str(name): entry for name, entry in study.items()}
    files: dict[str, str] = {}
    model = keys.get("model")
    if isinstance(model, Mapping):
        keys["model"], files["model.toml"] = "model.toml", toml_text.document(model)
    elif isinstance(model, str | os.PathLike) and not _is_bare_name(model):
        keys["model"] = os.path.abspath(model)
    for name in ("sampling", "history"):
        if name in keys:
            keys[name] = _with_whole_paths(keys[name])
    return {**files, "study.toml": toml_text.document(keys)}


def _is_bare_name(model: PathLike) -> bool:
    """As of a built-in model."""
    return bool(re.fullmatch(r"[\w-]+", os.fspath(model))) and not os.path.isfile(model)


def _with_whole_paths(entry: Any) -> Any:
    """In a dict, paths start from the working folder."""
    if isinstance(entry, list | tuple):
        return list(map(_with_whole_paths, entry))
    if isinstance(entry, Mapping) and isinstance(entry.get("file"), str | os.PathLike):
        return {**entry, "file": os.path.abspath(entry["file"])}
    return entry


def _unfinished(identity: str) -> Path:
    """Where the same call finds its saved work, even after Python has been restarted."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "refugia")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):
        folder = _session()
    return folder / f"{hashlib.sha256(identity.encode(errors='replace')).hexdigest()[:16]}.nc"


@cache
def _session() -> Path:
    """A folder that lasts until Python ends."""
    folder = tempfile.mkdtemp(prefix="refugia-results-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
