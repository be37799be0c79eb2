import numpy as np
from conftest import PACKAGE, PROGRAM, run

import refugia


def test_a_rerun_is_identical_whatever_its_timing(result, post):
    assert post("diff", result("map"), result("map", "--chunk", "7"))[:2] == (
        0, "The results are identical.\n")


def test_one_bit_is_found_and_a_tolerance_forgives_it(result, edited, post):
    def nudge(data):
        data["x_mean"][2, 1, 0] = np.nextafter(data["x_mean"][2, 1, 0], 9)

    other = edited(result("cube"), nudge)
    status, output, _ = post("diff", result("cube"), other)
    assert status == 1
    assert "x_mean: 1 of 96 values differ" in output and "at r=1,K=2,tau=0.5" in output
    assert post("diff", result("cube"), other, "--rtol", "1e-12")[0] == 0


def test_no_tolerance_forgives_flags_or_missing_and_infinite_values(result, edited):
    def change(data):
        data["verdict"][...] = 2
        data["y_mean"][...] = np.ma.masked
        data["x_m_mean"][...] = np.inf

    found = refugia.diff(result("point"), edited(result("point"), change), rtol=10)
    texts = {each.variable: each.description for each in found.differences}
    assert set(texts) == {"verdict", "y_mean", "x_m_mean"}
    assert "permanent against extinction" in texts["verdict"]
    assert "against missing" in texts["y_mean"]


def test_the_setting_that_changed_is_named(result, post):
    status, output, _ = post("diff", result("point"), result("point", "--set", "solver.rtol=1e-9"))
    assert status == 1 and "study: + rtol" in output


def test_different_studies_differ_in_layout(result, post):
    status, output, _ = post("diff", result("map"), result("cube"))
    assert status == 1
    assert "y_mean: only in" in output and "verdict: shape (p: 10, tau: 9) against" in output


def test_trouble_is_not_reported_as_a_difference(result, post, tmp_path):
    assert post("diff", result("map"), tmp_path / "absent.nc")[0] == 2
    assert post("diff", result("map"), result("map"), "--rtol", "-1")[0] == 2


def test_a_variable_that_a_later_version_added_is_listed_but_is_no_difference(result, edited):
    def add(data):
        data.createVariable("novelty", "f8")

    def add_in_another_version(data):
        add(data)
        data.refugia_commit = "another"

    assert not refugia.diff(result("map"), edited(result("map"), add)).same
    found = refugia.diff(result("map"), edited(result("map"), add_in_another_version))
    assert found.same and any(note.startswith("novelty: only in") for note in found.notes)


def test_the_first_release_and_a_rerun_are_one_study(tmp_path):
    folder = PACKAGE.parent / "tests" / "system" / "format-1"
    run(PROGRAM, "run", folder / "study.toml", "-o", tmp_path / "rerun.nc", "--threads", 1)
    found = refugia.diff(folder / "result.nc", tmp_path / "rerun.nc")
    assert not [each for each in found.differences if "only in" in each.description]
    assert any(note.startswith("permanence_evidence: only in") for note in found.notes)
