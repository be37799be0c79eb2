"""What the manual shows of the package, and beside it, can be repeated."""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import PACKAGE, PROGRAM, run

DOCS = PACKAGE.parent / "docs"


@pytest.fixture(autouse=True)
def as_a_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in {
        "PATH": os.pathsep.join([str(PROGRAM.parent), str(PACKAGE), os.environ["PATH"]]),
        "PYTHONPATH": PACKAGE, "REFUGIA": PROGRAM, "REFUGIA_PYTHON": sys.executable,
        "XDG_CACHE_HOME": tmp_path, "JUPYTER_RUNTIME_DIR": tmp_path, "IPYTHONDIR": tmp_path,
    }.items():
        monkeypatch.setenv(name, str(value))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.S)


def test_the_page_on_python():
    output = run(sys.executable, "-c", "".join(blocks("python.md", "python")))
    assert "\n1.6\n" in output and "\n1.575" in output and "prcc" in output
    assert all(Path(name).exists() for name in ("bounds.pdf", "report.html", "table.csv"))


def test_the_notebook_runs_and_shows_its_figures():
    nbformat = pytest.importorskip("nbformat", reason="needs python3-nbclient")
    nbclient = pytest.importorskip("nbclient", reason="needs python3-nbclient")
    pytest.importorskip("ipykernel", reason="needs python3-ipykernel")
    notebook = nbformat.read(PACKAGE / "tour.ipynb", as_version=4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, timeout=300, kernel_name="python3")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    shown = [[output for output in cell.outputs if "image/png" in output.get("data", {})]
             for cell in code if "refugia.plot" in cell.source]
    assert len(shown) >= 4 and all(len(pictures) == 1 for pictures in shown)
    text = "".join(output.get("text", "") for cell in code for output in cell.outputs)
    assert "Cycles from mu = 0.45 to 0.505" in text and "Warning" not in text
    assert all(Path(name).exists() for name in ("figure.pdf", "report.html"))


def test_the_pictures_of_the_verdicts():
    run(sys.executable, PACKAGE / "workflow" / "verdicts.py", ".")
    names = {path.name for path in Path().glob("verdict-*")}
    assert len(names) == 7 and names == {path.name for path in DOCS.glob("figures/verdict-*")}


def follow_the_page_on_other_tools(program):
    page = (DOCS / "other-tools.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"`(\S+)`:\n\n```\w+\n(.*?)```", page, re.S):
        Path(name).write_text(text)
    commands = [each for each in blocks("other-tools.md", "sh") if each.startswith(program)]
    run("sh", "-ec", "".join(commands))


@pytest.mark.parametrize("program, table, layout, error", [
    ("xppaut", "xppaut.dat", {}, 1e-3),
    ("Rscript", "desolve.csv", {"delimiter": ",", "skiprows": 1}, 1e-5),
])
def test_other_tools_give_the_same_trajectory(program, table, layout, error):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    follow_the_page_on_other_tools(program)
    follow_the_page_on_other_tools("refugia solve")
    ours = np.loadtxt("refugia.csv", delimiter=",", skiprows=1)[:, 1:]
    assert np.loadtxt(table, **layout) == pytest.approx(ours, abs=error)


def test_a_sweep_replaces_their_loops():
    follow_the_page_on_other_tools("refugia run")
    table = Path("sweep.csv").read_text()
    assert table.count("\n") == 42 and "periodic" in table and Path("sweep.png").exists()
