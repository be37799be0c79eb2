import math
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import refugia
from refugia import blocks


def test_flags_read_as_names(result):
    with refugia.open(result("map")) as data, refugia.open(result("map"), flags="codes") as raw:
        names = np.array(raw.verdict.attrs["flag_meanings"].split())
        assert (data.verdict.values == names[raw.verdict.values]).all()
        assert data.verdict.isel(p=-1, tau=0).item() == "permanent"
        assert data.verdict.isel(p=[9, 0], tau=-1).values.tolist() == names[
            raw.verdict.values[[9, 0], -1]].tolist()
        proved = 1.5 * np.exp(-0.2 * data.tau) > 1 - data.p
        assert ((data.claim_permanence != "not_applicable") == proved).all()


def test_a_single_point_has_scalar_flags(result):
    with refugia.open(result("point")) as data:
        assert data.attractor.item() == "equilibrium"
        assert data.x_m_liminf.item() == pytest.approx(1.028638, abs=1e-5)


def test_a_selection_can_be_saved(result, tmp_path):
    with refugia.open(result("map")) as data:
        data[["verdict", "y_liminf"]].isel(tau=0).to_netcdf(tmp_path / "part.nc")
    with xr.open_dataset(tmp_path / "part.nc") as part:
        assert part.verdict.values[-1] == "permanent"


def test_a_variable_is_never_loaded_whole(result, edited):
    def add_huge_flag(data):
        data.createDimension("huge", 200_000_000)
        flag = data.createVariable("vast", "i1", ("huge",), chunksizes=(1000,))
        flag.flag_meanings = "not_computed yes"
        flag[:3] = [1, 0, 1]

    path = edited(result("point"), add_huge_flag)
    tracemalloc.start()
    with refugia.open(path) as data:
        assert data.vast[:2].values.tolist() == ["yes", "not_computed"]
        assert "vast" in repr(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_bad_files_are_refused_with_a_remedy(result, edited, tmp_path, post):
    (tmp_path / "study.toml").write_text("model = 'hutchinson'")
    (tmp_path / "cut.nc").write_bytes(result("map").read_bytes()[:5000])
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "other.nc")
    newer = edited(result("point"), lambda data: data.setncattr("format_version", 2))
    for path, expected in [
        (tmp_path / "absent.nc", "no such file"),
        (tmp_path / "study.toml", "Expected a result"),
        (tmp_path / "cut.nc", "cannot be read"),
        (tmp_path / "other.nc", "no result of"),
        (newer, "format version 2"),
    ]:
        status, _, error = post("table", path)
        assert status == 2 and expected in error and path.name in error


@pytest.mark.parametrize("seed", range(30))
def test_reading_by_blocks_equals_reading_whole(seed, monkeypatch):
    random = np.random.default_rng(seed)
    limit = int(random.integers(1, 40))
    monkeypatch.setattr(blocks, "BLOCK_VALUES", limit)
    shape = random.integers(1, 7, random.integers(0, 4))
    whole = np.arange(math.prod(shape)).reshape(shape)
    variable = xr.Variable(list("abc"[:len(shape)]), whole)

    parts = [whole[block].ravel() for block in blocks.split(shape)]
    assert max(map(len, parts)) <= limit
    assert np.concatenate(parts).tolist() == whole.ravel().tolist()

    wanted = [random.integers(0, size, random.integers(1, 9)) for size in shape]
    expected = whole[np.ix_(*wanted)]
    assert np.array_equal(blocks.gather(variable, wanted), expected)
    flat = random.integers(0, expected.size, 5)
    assert np.array_equal(blocks.pick(variable, wanted, flat), expected.ravel()[flat])
