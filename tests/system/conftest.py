from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness", "installation")

from harness import SMALL_STUDY, long_study, refugia  # noqa: E402
from installation import install  # noqa: E402


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with the two studies in it."""
    monkeypatch.chdir(tmp_path)
    Path("small.toml").write_text(SMALL_STUDY)
    Path("long.toml").write_text(long_study())
    return tmp_path


def unbroken_run(factory, study):
    folder = factory.mktemp("reference")
    (folder / "study.toml").write_text(study)
    refugia("run", folder / "study.toml", "-o", folder / "result.nc", "--threads", 1)
    return folder / "result.nc"


@pytest.fixture(scope="session")
def small_result(tmp_path_factory):
    return unbroken_run(tmp_path_factory, SMALL_STUDY)


@pytest.fixture(scope="session")
def long_result(tmp_path_factory):
    return unbroken_run(tmp_path_factory, long_study())


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("installation"))
