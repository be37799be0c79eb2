import os
import re
import shutil
import sys

import pytest
from conftest import PACKAGE, PROGRAM, STUDIES, run

import refugia

pytestmark = pytest.mark.skipif(not shutil.which("snakemake"), reason="needs snakemake on PATH")


def snakemake(folder, *arguments):
    environment = {**os.environ, "REFUGIA": str(PROGRAM), "REFUGIA_PYTHON": sys.executable}
    return run("snakemake", "-s", PACKAGE / "workflow/Snakefile", "--cores", 1, *arguments,
               cwd=folder, env=environment)


def test_studies_become_reports_and_a_changed_model_redoes_them(tmp_path):
    studies = tmp_path / "my studies"
    studies.mkdir()
    model = studies / "own.toml"
    model.write_text(run(PROGRAM, "models", "hutchinson"))
    study = (STUDIES / "deep.toml").read_text().replace('"hutchinson"', '"own.toml"')
    (studies / "it's deep.toml").write_text(study)
    settings = ["--config", "studies=my studies", "set=parameters.r=0.5 parameters.K=3"]

    snakemake(tmp_path, *settings)
    assert [page.name for page in tmp_path.glob("results/*.html")] == ["it's deep.html"]
    with refugia.open(tmp_path / "results/it's deep.nc") as data:
        assert data.x_mean.item() == pytest.approx(3, rel=1e-4)

    model.write_text(model.read_text() + "\n# changed\n")
    assert "rule sweep" in snakemake(tmp_path, "--dry-run", *settings)


def test_the_figures_of_the_docs_can_be_redrawn(tmp_path):
    plan = snakemake(tmp_path, "--dry-run", "figures")
    findings = (PACKAGE.parent / "docs/findings.md").read_text(encoding="utf-8")
    pictures = re.findall(r"\((figures/[^)]+)\)", findings)
    assert pictures
    for picture in pictures:
        assert f"results/{picture}" in plan and (PACKAGE.parent / "docs" / picture).is_file()

    snakemake(tmp_path, "results/figures/li-example-5-2.pdf")
    assert (tmp_path / "results/figures/li-example-5-2.pdf").read_bytes().startswith(b"%PDF")
