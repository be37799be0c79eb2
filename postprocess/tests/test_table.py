import csv
import io

import numpy as np
import pytest

import refugia
from refugia import tidy


@pytest.fixture
def rows(post):
    def read(*arguments):
        status, output, error = post("table", *arguments)
        assert status == 0, error
        return list(csv.DictReader(io.StringIO(output)))

    return read


def test_each_point_is_a_row_with_every_bit(result, rows, monkeypatch):
    monkeypatch.setattr(tidy, "_VALUES_AT_ONCE", 2000)
    table = rows(result("map"))
    assert len(table) == 90 and list(table[0])[:2] == ["p", "tau"]
    with refugia.open(result("map")) as data:
        data = data.load()
    for row in table:
        point = data.sel(p=float(row["p"]), tau=float(row["tau"]))
        assert row["verdict"] == point.verdict.item()
        assert row["attractor_count"].isdigit()
        for name in ("y_liminf", "root_real"):
            assert np.array_equal(float(row[name] or "nan"), point[name].item(), equal_nan=True)
    assert "" in {row["root_real"] for row in table}


def test_selection_on_a_grid(result, rows):
    table = rows(result("cube"), "--at", "K=2.1,r=1:1.5", "--at", "tau=1", "--variables", "verdict")
    assert table == [
        {"r": r, "K": "2.0", "tau": "1.0", "verdict": "permanent"} for r in ("1.0", "1.25", "1.5")
    ]


def test_nearest_is_by_ratio_on_a_log_axis(result, rows):
    # 13.5 is nearer to 11.3 than to 16, but not in proportion.
    assert rows(result("map"), "--at", "p=0,tau=13.5")[0]["tau"] == "16.0"


def test_a_sample_lists_its_parameters(result, rows):
    table = rows(result("sample"), "--at", "p=0:0.44", "--variables", "m1")
    assert 28 <= len(table) <= 33
    for row in table:
        alpha, p, tau = (float(row[name]) for name in ("alpha", "p", "tau"))
        assert float(row["m1"]) == pytest.approx(alpha * np.exp(-0.2 * tau) - (1 - p))


def test_rows_for_members_repeat_the_points_own_values(result, rows):
    table = rows(result("bistable"), "--variables", "verdict,member_y_extinct")
    assert len(table) == 3 * 32
    assert {row["verdict"] for row in table[:32]} == {"history_dependent"}
    assert "member_kind" in rows(result("bistable"), "--along", "member")[0]


def test_a_solution_has_a_row_for_each_member_and_time(result, rows):
    table = rows(result("point", command="solve"))
    assert len(table) == 2 * 101
    assert [table[101][name] for name in ("member", "time", "x_m")] == ["1", "0.0", "0.6"]
    assert len(rows(result("point", command="solve"), "--at", "time=0:9,member=1")) == 10


def test_text_never_becomes_a_formula(result, edited, rows):
    def rename(data):
        data.renameVariable("m1", "é")
        data["verdict"].flag_meanings = "=1+1 @SUM(A1) +a -b c d e"

    table = rows(edited(result("map"), rename))
    assert {"'@SUM(A1)", "'+a"} <= {row["verdict"] for row in table}
    assert min(float(row["é"]) for row in table) < 0  # numbers keep their sign


@pytest.mark.parametrize("options, expected", [
    (["--variables", "verdic"], "Did you mean 'verdict'?"),
    (["--variables", "basin_low,member_kind"], "a table for each"),
    (["--along", "members"], "Did you mean 'member'?"),
    (["--at", "alpha=7"], "runs from 0.7 to 1.5"),
    (["--at", "alpha"], "expected NAME=VALUE"),
    (["--at", "alpha=nan"], "expected NAME=VALUE"),
    (["--at", "k=0.2"], "unknown swept parameter"),
])
def test_a_bad_request_leaves_the_output_alone(result, post, tmp_path, options, expected):
    output = tmp_path / "table.csv"
    output.write_text("earlier")
    status, _, error = post("table", result("bistable"), "-o", output, *options)
    assert status == 2 and expected in error
    assert output.read_text() == "earlier" and len(list(tmp_path.iterdir())) == 1


def test_a_result_is_never_overwritten(result, post):
    before = result("point").read_bytes()
    assert post("table", result("point"), "-o", result("point"))[0] == 2
    assert result("point").read_bytes() == before


def test_boundary_communities_are_rows(result, rows):
    table = rows(result("rock"), "--along", "community", "--at", "a=0.5,b=1.9")
    alone = next(row for row in table if row["community_x_mean"] not in ("", "0.0"))
    assert (alone["community_kind"], alone["community_x_invasion_rate"]) == ("equilibrium", "")
    assert float(alone["community_y_invasion_rate"]) == pytest.approx(1 - 1.9)
