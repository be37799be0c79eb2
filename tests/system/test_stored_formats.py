"""Files that version 0.1.0 wrote, which every later version must open. Never make them anew."""
import shutil

import netCDF4
import numpy as np

from harness import ROOT, refugia

STORED = ROOT / "tests" / "system" / "format-1"


def assert_continues_the_stored_result(path, old_points):
    """The old points keep their bits; a later solver may move the others a little."""
    with netCDF4.Dataset(path) as new, netCDF4.Dataset(STORED / "result.nc") as old:
        for name in "x_liminf", "x_limsup", "period", "root_real":
            ours, theirs = (result[name][:].filled(np.nan) for result in (new, old))
            np.testing.assert_array_equal(ours[:old_points], theirs[:old_points])
            np.testing.assert_allclose(ours, theirs, rtol=1e-3)
        kinds = new["attractor"].flag_meanings.split()
        assert [kinds[value] for value in new["attractor"][:]] == (
            ["equilibrium", "equilibrium", "periodic", "periodic", "periodic", "periodic"])


def test_a_stored_result_is_repeated_and_replayed():
    assert "finished, 6 of 6 points" in refugia("status", STORED / "result.nc").stdout
    refugia("run", STORED / "result.nc", "-o", "r.nc")
    assert_continues_the_stored_result("r.nc", old_points=0)
    assert "point 3" in refugia("replay", STORED / "result.nc", "--at", "r=2", "-o", "t.nc").stderr


def test_a_stored_journal_with_a_torn_tail_is_resumed():
    shutil.copy(STORED / "half.nc.journal", "r.nc.journal")
    assert "stopped, 3 of 6 points" in refugia("status", "r.nc").stdout
    log = refugia("run", STORED / "study.toml", "-o", "r.nc").stderr
    assert "resuming with 3 of 6" in log and "warning: points of this result come from" in log
    assert_continues_the_stored_result("r.nc", old_points=3)


def test_a_stored_part_is_merged_with_a_new_one():
    refugia("run", STORED / "study.toml", "--shard", "1/2", "-o", "new.nc")
    refugia("merge", STORED / "part-0-of-2.nc", "new.nc", "-o", "r.nc")
    assert_continues_the_stored_result("r.nc", old_points=3)
