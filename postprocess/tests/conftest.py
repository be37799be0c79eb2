"""Every test reads results of the real program, which REFUGIA names."""

import os
import shutil
import subprocess
from pathlib import Path

import netCDF4
import pytest

from refugia.cli import main

PACKAGE = Path(__file__).resolve().parents[1]
STUDIES = PACKAGE / "tests" / "studies"
PROGRAM = Path(os.environ.get("REFUGIA", PACKAGE.parent / "build" / "refugia")).resolve()


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def result(tmp_path_factory):
    """result("map") is the result of studies/map.toml, computed once."""
    assert PROGRAM.is_file(), f"build {PROGRAM} first, or set REFUGIA to the program"
    folder = tmp_path_factory.mktemp("it's a folder")
    made = {}

    def compute(study, *options, command="run"):
        key = (study, command, *options)
        if key not in made:
            path = folder / f"{study}-{len(made)}.nc"
            run(PROGRAM, command, STUDIES / f"{study}.toml", "-o", path, "--threads", 1, *options)
            made[key] = path
        return made[key]

    return compute


@pytest.fixture
def edited(tmp_path):
    """A copy of a result, after `change` was applied to it."""

    def copy(path, change):
        target = shutil.copyfile(path, tmp_path / f"edited-{len(list(tmp_path.iterdir()))}.nc")
        with netCDF4.Dataset(target, "a") as data:
            change(data)
            data["value-counts"].delncattr("value-counts")
        return target

    return copy


@pytest.fixture
def post(capsys):
    """Runs refugia-post; gives its exit status, standard output and standard error."""

    def command(*arguments):
        status = main([str(word) for word in arguments])
        return (status, *capsys.readouterr())

    return command
