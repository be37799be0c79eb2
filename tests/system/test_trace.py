"""`refugia trace` as a user runs it, and its agreement with `run`."""
import math
import signal
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from harness import (ROOT, assert_identical, attribute, files_here, refugia, size_of, started,
                     wait_until)

SWITCHES = """\
name = "switches"
[parameters]
tau = 1
[states.x]
rate = "x*(1 - x) - x*y"
[states.y]
rate = "10*exp(-tau)*x(t - tau)*y(t - tau) - 0.5*y"
"""
CASCADE = """\
model = "mackey-glass"
[parameters]
gamma = 1
beta = { from = 1.5, to = 4, count = 21 }
tau = { from = 0.1, to = 6, count = 21 }
"""

# For each built-in model, a range with a bifurcation in it, and the other parameters' values.
RANGES = {
    "gourley-kuang": {"tau": (1.2, 3.3)},
    "hassell-varley": {"b": (0.3, 3)},
    "hassell-varley-refuge": {"m": (0.005, 0.6)},
    "holling-refuge": {"K": (0.5, 8)},
    "hutchinson": {"r": (0.5, 3)},
    "impulsive-pest": {"q": (0.2, 1.5)},
    "logistic-gamma": {"tau": (1, 6.2)},
    "lv-refuge": {"R": (1, 12.5)},
    "lv-refuge-delayed-feedback": {"tau2": (0, 3)},
    "lv-refuge-feedback": {"R": (1, 12.5)},
    "mackey-glass": {"tau": (1, 15)},
    "nicholson": {"tau": (0.5, 13)},
    "nicholson-bailey-refuge": {"R": (0.6, 2.4)},
    "periodic-predator-prey": {"K": (0.3, 2.2)},
    "ratio-dependent": {"b": (0.5, 2.3)},
    "ricker-delayed": {"r": (0.3, 2.45), "tau": 0},
    "rosenzweig-macarthur": {"K": (0.5, 6.5)},
    "sirs-closed": {"beta": (0.4, 3)},
    "stage-constant-refuge": {"tau": (0.5, 14)},
    "stage-proportional-refuge": {"alpha": (0.5, 0.66), "gamma": 0, "k": 1.7, "d": 0.43, "p": 0.2,
                                  "tau": 25},
    "stage-saturating-loss": {"a1": (0.5, 2.6), "a3": 0.5},
    "stage-single-species": {"a": (0.1, 2)},
}
NOT_TRACED = {"impulsive-pest"}  # impulses are refused


def write_study(model, **parameters):
    lines = [f"{name} = " + ("{{ from = {}, to = {}, count = 12 }}".format(*value)
                             if isinstance(value, tuple) else str(value))
             for name, value in parameters.items()]
    Path("study.toml").write_text(f'model = "{model}"\n[parameters]\n' + "\n".join(lines))


def read(path):
    """Flags as their words, and NaN for what is missing."""
    def values(variable):
        if "flag_meanings" in variable.ncattrs():
            return np.array(variable.flag_meanings.split())[variable[:]]
        return np.ma.filled(variable[:].astype(float), np.nan)

    with netCDF4.Dataset(path) as result:
        return {name: values(variable) for name, variable in result.variables.items()}


@pytest.fixture
def switches():
    Path("switches.toml").write_text(SWITCHES)
    write_study("switches.toml", tau=(0.01, 3.2))


def test_the_summary_and_the_file_give_the_critical_delays(switches):
    said = refugia("trace", "study.toml", "-o", "out.nc")
    assert "stable for tau < 0.133665 and for 1.62517 < tau < 2.99573" in said.stdout
    assert "tau = 0.133665 (x = 0.0571505, y = 0.94285): supercritical" in said.stdout
    assert "warning" not in said.stderr
    assert attribute("out.nc", "summary") == said.stdout
    assert attribute("out.nc", "result_kind") == "trace"
    found = read("out.nc")
    order = np.argsort(found["special_tau"])
    assert list(found["special_kind"][order]) == ["hopf", "hopf", "transcritical"]
    assert found["special_tau"][order] == pytest.approx(
        [0.13366477563998383, 1.6251716229316069, math.log(20)], abs=1e-9)
    assert found["branch_size"].sum() == len(found["tau"])
    points = found["special_point"].astype(int)
    assert list(found["tau"][points]) == list(found["special_tau"])
    assert list(np.searchsorted(found["branch_size"].cumsum(), points, "right")) == list(
        found["special_branch"])
    with netCDF4.Dataset("out.nc") as result:
        assert result["branch_size"].sample_dimension == "point"
        assert all(variable.filters()["fletcher32"] for variable in result.variables.values())


@pytest.mark.parametrize("parameters", [{"beta": 2, "tau": (0.1, 1.7)},
                                        {"beta": (1.5, 2.2), "tau": (0.1, 1.3)}])
def test_any_number_of_threads_gives_the_same_bits(parameters):
    write_study("mackey-glass", gamma=1, **parameters)
    refugia("trace", "study.toml", "-o", "one.nc", "--threads", 1)
    refugia("trace", "one.nc", "-o", "five.nc", "--threads", 5)
    assert_identical("five.nc", "one.nc")


def test_a_folded_branch_is_told_by_its_farthest_point():
    """x (1 - x) = e has two roots, which meet at e = 1/4."""
    Path("quota.toml").write_text('[parameters]\ne = 0.1\n[states.x]\nrate = "x*(1 - x) - e"')
    write_study("quota.toml", e=(0.1, 0.4))
    said = refugia("trace", "study.toml", "-o", "out.nc").stdout
    assert "from e = 0.1 to e = 0.25 and back to e = 0.1" in said


def test_other_ranks_wait(switches):
    refugia("trace", "study.toml", "-o", "one.nc")
    refugia("trace", "study.toml", "-o", "two.nc", ranks=2)
    assert_identical("two.nc", "one.nc")


def test_no_file_is_lost(switches):
    refugia("trace", "study.toml", "-o", "out.nc")
    before = Path("out.nc").read_bytes()
    assert "exists" in refugia("trace", "study.toml", "-o", "out.nc", expect=2).stderr
    assert "finished already" in refugia("trace", "study.toml", "-o", "out.nc",
                                         "--skip-finished").stderr
    assert "input" in refugia("trace", "study.toml", "-o", "switches.toml", "--overwrite",
                              expect=2).stderr
    refusal = refugia("trace", "study.toml", "-o", "out.nc", "--overwrite", "--set",
                      "parameters.tau=1", expect=2)
    assert "one or two swept parameters" in refusal.stderr
    assert Path("out.nc").read_bytes() == before
    assert Path("switches.toml").read_text() == SWITCHES


def test_a_stopped_diagram_is_marked_and_replaced(switches):
    stopped = refugia("trace", "study.toml", "-o", "out.nc", "--time-limit", "0.000001", expect=75)
    assert "stopped by the time limit" in stopped.stderr
    assert attribute("out.nc", "complete") == "no"
    refugia("trace", "study.toml", "-o", "out.nc")
    assert attribute("out.nc", "complete") == "yes"


def test_a_signal_stops_it():
    Path("study.toml").write_text(CASCADE)
    with started("trace", "study.toml", "-o", "out.nc") as process:
        wait_until(lambda: "out.nc.partial" in files_here())
        process.send_signal(signal.SIGTERM)
        assert "stopped by SIGTERM" in process.communicate()[1]
        assert process.returncode == 75
    assert size_of("out.nc") > 0 and "out.nc.partial" not in files_here()


def test_a_parameter_keeps_its_name():
    Path("model.toml").write_text('name = "m"\n[parameters]\nbranch = 1\nkind = 1\n[states.x]\n'
                                  'rate = "x*(kind - x) - branch"\n')
    write_study("model.toml", branch=(0.1, 1), kind=(1, 2))
    refugia("trace", "study.toml", "-o", "out.nc")
    found = read("out.nc")
    assert found["branch"] == pytest.approx(found["kind"] ** 2 / 4)
    assert {"branch_", "special_kind", "special_kind_"} <= set(found)


def test_every_built_in_model_is_compared():
    assert set(RANGES) == {file.stem for file in ROOT.glob("models/*.toml")}


@pytest.mark.parametrize("model", [name for name in RANGES if name not in NOT_TRACED])
def test_the_stable_branches_are_the_attractors_of_run(model):
    write_study(model, **RANGES[model])
    name = next(iter(RANGES[model]))
    assert "warning" not in refugia("trace", "study.toml", "-o", "trace.nc").stderr
    refugia("run", "study.toml", "-o", "run.nc")
    traced, swept = read("trace.nc"), read("run.nc")
    states = [key[:-4] for key in traced if key.endswith("_min")]
    compared = 0
    for i, value in enumerate(swept[name]):
        here = traced[name] == value
        solutions = np.array([traced[f"{s}_{end}"][here] for s in states
                              for end in ("min", "max")]).T
        attractors = np.array([swept[f"attractor_{s}_{end}"][i] for s in states
                               for end in ("liminf", "limsup")]).T
        kinds, stability = swept["attractor_kind"][i], traced["stability"][here]
        same = np.isclose(solutions[:, None], attractors, rtol=2e-3, atol=1e-9).all(axis=2)
        simple = np.isin(kinds, ["equilibrium", "periodic"])
        assert same[stability != "unstable"].any(axis=0)[simple].all(), f"{name} = {value}"
        if "undecided" not in kinds:
            assert same[stability == "stable"].any(axis=1).all(), f"{name} = {value}"
        compared += simple.sum()
    assert compared >= 10
