"""Adaptive maps and searches, through the commands."""
import cmath
import math
import random
import re
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from harness import ROOT, assert_identical, attribute, busy_seconds, files_here, refugia
from kills import STUDIES_IN_ROUNDS, kill_repeatedly

METHODS = list(STUDIES_IN_ROUNDS)
STORED = Path(__file__).parent / "rounds-1"


def read(path):
    with netCDF4.Dataset(path) as result:
        result.set_auto_mask(False)
        return {name: variable[...] for name, variable in result.variables.items()}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The folder with each method's study, its result, and the whole journal of that."""
    folder = tmp_path_factory.mktemp("rounds")
    for method, text in STUDIES_IN_ROUNDS.items():
        (folder / f"{method}.toml").write_text(text)
        (folder / f"{method}.nc.journal").touch()
        (folder / f"{method}.kept").hardlink_to(folder / f"{method}.nc.journal")
        refugia("run", f"{method}.toml", "-o", f"{method}.nc", "--threads", 1, "--chunk", 9,
                cwd=folder)
    return folder


def test_a_computed_point_has_the_bits_of_the_full_grid():
    refugia("run", "small.toml", "-o", "map.nc", "--set", "parameters.tau.count=3", "--set",
            "parameters.p.count=4", "--set", 'sampling={method="adaptive",levels=3}')
    refugia("run", "small.toml", "-o", "full.nc", "--set", "parameters.tau.count=17", "--set",
            "parameters.p.count=25")
    points, full = read("map.nc"), read("full.nc")
    assert 12 < len(points["point"]) < 17 * 25
    cells = tuple(np.searchsorted(full[axis], points[axis]) for axis in ("tau", "p"))
    for axis in ("tau", "p"):
        assert points[f"grid_{axis}"].tobytes() == full[axis].tobytes()
    for name, values in full.items():
        if values.shape[:2] == (17, 25):
            assert points[name].tobytes() == values[cells].tobytes(), name


def test_the_map_brackets_the_hopf_curve_and_weighs_its_shares(unbroken):
    points = read(unbroken / "adaptive.nc")
    product = points["r"] * points["tau"]
    assert np.array_equal(points["root_real"] > 0, product > math.pi / 2)
    for tau in points["grid_tau"][points["grid_tau"] > 0.8]:
        row = points["r"][points["tau"] == tau]
        onset = math.pi / 2 / tau
        assert row[row > onset].min() - row[row < onset].max() == pytest.approx(1.8 / 128)
    least_tau = math.pi / 4
    area = 2 * (1.5 - least_tau) - math.pi / 2 * math.log(1.5 / least_tau)
    assert points["map_share"][product > math.pi / 2].sum() == pytest.approx(area / 1.8, abs=1e-3)
    assert np.all(np.diff(points["sampling_round"]) >= 0)


def test_a_change_of_survivor_is_followed_to_the_strip_of_coexistence():
    Path("rivals.toml").write_text('parameters.k = 1\nstates.x.rate = "x*(1 - x - 0.9*y)"\n'
                                   'states.y.rate = "y*(k - y - 1.05*x)"')
    Path("s.toml").write_text('model = "rivals.toml"\nensemble.members = 2\n'
                              'parameters.k = { from = 0.5, to = 2, count = 2 }\n'
                              'sampling = { method = "adaptive", levels = 9 }')
    refugia("run", "s.toml", "-o", "r.nc")
    points = read("r.nc")
    permanent = points["k"][points["verdict"] == 1]
    assert [permanent.min(), permanent.max()] == pytest.approx([1.05, 1 / 0.9], abs=0.003)


def test_the_command_for_a_counterexample_replays_the_probe_that_shows_it():
    Path("allee.toml").write_text('parameters.a = 0.1\n[states.x]\nrange = [0.5, 1]\n'
                                  'rate = "x*(x - a)*(1 - x)"')
    Path("s.toml").write_text('model = "allee.toml"\nparameters.a = { from = 0.1, to = 0.2 }\n'
                              'claims.persists.then = "liminf(x) > 0"\n'
                              'sampling = { method = "search", points = 30 }')
    summary = refugia("run", "s.toml", "-o", "r.nc").stdout
    refugia(*re.search(r", probe \d.*\n *refugia (replay .*) -o", summary)[1].split(), "-o", "c.nc")
    assert read("c.nc")["x"][:, -1].min() < 1e-3


def test_a_changed_cap_is_named_as_the_change(unbroken):
    shutil.copy(unbroken / "adaptive.kept", "r.nc.journal")
    assert "gained `points = 99`" in refugia("run", unbroken / "adaptive.toml", "-o", "r.nc",
                                             "--set", "sampling.points=99", expect=2).stderr


def test_reported_counterexamples_are_true_and_can_be_replayed(unbroken):
    points = read(unbroken / "search.nc")
    reported = np.flatnonzero(points["finding_stable"] == 2)
    assert len(reported) >= 2
    assert np.all(points["r"] * points["tau"] < 1.58)
    assert np.all(points["r"][reported] * points["tau"][reported] > math.pi / 2)
    values, point = re.search(r"Counterexample 1 .*: (r=.*)\n.* --point (\d+)",
                              attribute(unbroken / "search.nc", "summary")).groups()
    assert int(point) in reported
    for choice in (["--point", point], ["--at", values]):
        replayed = refugia("replay", unbroken / "search.nc", *choice, "-o", "c.nc", "--overwrite")
        assert f"replaying point {point}, at {values}" in replayed.stderr


def test_lis_counterexample_is_found_and_has_an_unstable_root():
    refugia("run", ROOT / "jobs/studies/search-stage-proportional-refuge.toml", "-o", "s.nc",
            "--set", "sampling.counterexamples=1")
    points = read("s.nc")
    at, = np.flatnonzero(points["finding_local_stability"] == 2)
    alpha, gamma, k, d, p, tau = (points[name][at] for name in "alpha gamma k d p tau".split())
    births, q = alpha * math.exp(-gamma * tau), 1 - p
    assert k > d and k >= 2 * q and births > q * (k - d) / k
    root = complex(points["root_real"][at], points["root_imag"][at])
    prey = births * cmath.exp(-root * tau) - 2 * births + q * (k - d) * (k + d) / k**2
    determinant = (root - prey) * (root + d * (k - d) / k) + d**2 / k**2 * q * (k - d)**2 / k
    assert root.real > 0 and abs(determinant) < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_any_ranks_give_the_same_bits(unbroken, method):
    refugia("run", unbroken / f"{method}.nc", "-o", "r.nc", "--threads", 1, ranks=3)
    assert_identical("r.nc", unbroken / f"{method}.nc")
    assert min(busy_seconds("r.nc")) > 0


@pytest.mark.parametrize("method", METHODS)
def test_kills_lose_nothing(method):
    assert len(kill_repeatedly(3, random.Random(16), STUDIES_IN_ROUNDS[method])) == 3


@pytest.mark.parametrize("method", METHODS)
def test_a_damaged_journal_is_described_exported_and_resumed(unbroken, method):
    journal = bytearray((unbroken / f"{method}.kept").read_bytes())
    journal[len(journal) // 3] ^= 1
    Path("r.nc.journal").write_bytes(journal[:len(journal) * 2 // 3])
    status = refugia("status", "r.nc", "--export", "part.nc").stdout
    assert re.search(r"stopped, [\d,]+ points done of [\d,]+ chosen so far, in \d+ rounds", status)
    assert re.search("is unfinished|rounds so far", attribute("part.nc", "summary"))
    part, whole = read("part.nc"), read(unbroken / f"{method}.nc")
    done = np.flatnonzero(part["verdict"] > 0)
    assert 0 < len(done) < len(part["point"])
    assert np.array_equal(part["r"], whole["r"][:len(part["r"])])
    assert np.array_equal(part["root_real"][done], whole["root_real"][done])
    assert "replaying point 30" in refugia("replay", "r.nc.journal", "--point", 30, "-o",
                                           "c.nc").stderr
    assert "damaged" in refugia("run", unbroken / f"{method}.toml", "-o", "r.nc").stderr
    assert_identical("r.nc", unbroken / f"{method}.nc")
    again = refugia("run", unbroken / f"{method}.toml", "-o", "r.nc", "--skip-finished")
    assert "finished already" in again.stderr


@pytest.mark.parametrize("method", METHODS)
def test_a_stored_journal_still_has_the_points_that_would_be_chosen(method):
    shutil.copy(STORED / f"{method}.nc.journal", "r.nc.journal")
    assert re.search(r"resuming with \d{3} points done",
                     refugia("run", "r.nc.journal", "-o", "r.nc").stderr)
    assert attribute("r.nc", "complete") == "yes"


@pytest.mark.parametrize("command, words", [
    ("run adaptive.toml --shard 0/2", "each round is chosen from all the records before it"),
    ("run search.toml --shard 0/2", "--shard cannot divide"),
    ("solve adaptive.toml", "--set 'sampling={}'"),
    ("replay search.toml --point 3", "replay its result"),
    ("run adaptive.toml --set sampling.refine_on=verdikt", "did you mean 'verdict'"),
    ("run adaptive.toml --set sampling.method=grid", "to replace the whole section")])
def test_refusals_say_why_and_leave_nothing(unbroken, command, words):
    verb, study, *options = command.split()
    before = files_here()
    assert words in refugia(verb, unbroken / study, *options, "-o", "r.nc", expect=2).stderr
    assert files_here() == before


def test_check_and_trace_take_an_adaptive_study(unbroken):
    assert "20 to 12,513 points" in refugia("check", unbroken / "adaptive.toml").stdout
    refugia("trace", unbroken / "adaptive.toml", "--set", "parameters.tau=1", "-o", "d.nc")
    assert read("d.nc")["special_r"] == pytest.approx([math.pi / 2])
