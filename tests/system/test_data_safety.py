"""No command replaces what it reads, or takes a damaged result for a sound one."""
import os
import re
import resource
import shutil
import subprocess
from pathlib import Path

import netCDF4
import pytest

from harness import (ENDLESS_STUDY, PATIENCE, ROOT, assert_identical, files_here, refugia, require,
                     variables)

INPUTS = {
    "m.toml": '[parameters]\nr = 1\n[states.x]\nrate = "r*x*(1 - x(t - 1))"\n',
    "counts.csv": "t,x\n-1,0.5\n0,0.7\n",
    "points.csv": "r\n0.5\n1\n",
    "s.toml": 'model = "m.toml"\nsampling.file = "points.csv"\n[[history]]\nfile = "counts.csv"\n',
}


@pytest.fixture
def inputs():
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    yield
    assert {name: Path(name).read_text() for name in INPUTS} == INPUTS


@pytest.mark.parametrize("name", INPUTS)
@pytest.mark.parametrize("link", [None, os.symlink, os.link], ids=["itself", "soft", "hard"])
def test_an_input_is_never_the_output(inputs, name, link):
    if link:
        link(name, "link")
    for command in ["solve"], ["replay", "--point", 0]:
        done = refugia(*command, "s.toml", "-o", "link" if link else name, "--overwrite", expect=2)
        assert "also the command's input" in done.stderr and name in done.stderr


def test_a_file_named_by_set_is_an_input(inputs):
    Path("plain.toml").write_text('model = "hutchinson"')
    refugia("run", "plain.toml", "--set", "model=m.toml", "-o", "m.toml", "--overwrite", expect=2)
    refugia("run", "plain.toml", "-o", "r.nc")
    assert "input" in refugia("replay", "r.nc", "--set", "sampling.method=table", "--set",
                              "sampling.file=points.csv", "--set", "parameters={}", "-o",
                              "points.csv", "--overwrite", expect=2).stderr


@pytest.mark.parametrize("name", ["r.nc.partial", "r.nc.journal"])
def test_the_files_beside_the_output_spare_an_input(name):
    Path(name).write_text('model = "hutchinson"')
    assert "input" in refugia("run", name, "-o", "r.nc", "--overwrite", expect=2).stderr
    assert Path(name).read_text() == 'model = "hutchinson"'


def test_every_variable_has_a_checksum(small_result):
    refugia("solve", "small.toml", "--set", "solver.t_end=5", "-o", "t.nc")
    refugia("run", "small.toml", "--shard", "0/2", "-o", "part.nc")
    for path in small_result, "t.nc", "part.nc":
        with netCDF4.Dataset(path) as result:
            for variable in [*result.variables.values(), *result["timing"].variables.values()]:
                assert variable.filters()["fletcher32"], variable.name
    with netCDF4.Dataset(small_result) as result:
        assert result["x_m_liminf"].filters()["complevel"] == 1


def wipe(path, offset, length=4096):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(bytes(length))


def test_damage_is_named_and_is_not_taken_for_finished_work():
    solve = ["solve", "small.toml", "--set", "solver.t_end=5"]
    refugia(*solve, "-o", "t.nc")
    wipe("t.nc", os.path.getsize("t.nc") // 2)
    assert "t.nc: this file is damaged: the values of " in refugia("status", "t.nc",
                                                                   expect=2).stderr
    with pytest.raises(RuntimeError):
        variables("t.nc")

    shard = ["run", "small.toml", "--shard", "0/1", "-o", "part.nc", "--skip-finished"]
    refugia(*shard)
    shutil.copy("part.nc", "sound.nc")
    content = Path("part.nc").read_bytes()
    wipe("part.nc", content.index(b"TREE", len(content) // 2))
    for command in shard, ["merge", "part.nc", "-o", "r.nc"]:
        assert "part.nc: this file is damaged" in refugia(*command, expect=2).stderr
    refugia(*shard, "--overwrite")
    assert_identical("part.nc", "sound.nc")


def post(*arguments):
    return subprocess.run([ROOT / "postprocess/refugia-post", *arguments], text=True,
                          capture_output=True, timeout=PATIENCE)


def test_values_that_a_damaged_index_loses_are_not_taken_for_missing():
    refugia("run", "small.toml", "--shard", "0/1", "-o", "sound.nc")
    content, sound = Path("sound.nc").read_bytes(), variables("sound.nc")
    # Each node of the index gives its number of entries after six bytes.
    for node in re.finditer(b"TREE\x01", content):
        at = node.start() + 6
        Path("part.nc").write_bytes(content[:at] + bytes(2) + content[at + 2:])
        if variables("part.nc")["x_m_mean"] != sound["x_m_mean"]:
            break
    for command in ["status", "part.nc"], ["merge", "part.nc", "-o", "r.nc"]:
        assert "some values of x_m_mean are lost" in refugia(*command, expect=2).stderr
    assert "its variable x_m_mean cannot be read" in post("table", "part.nc").stderr


def test_a_damaged_heap_is_no_endless_wait(small_result):
    shutil.copy(small_result, "r.nc")
    wipe("r.nc", small_result.read_bytes().index(b"GCOL") + 16, 512)
    assert "r.nc: this file is damaged" in refugia("status", "r.nc", expect=2).stderr
    assert "damaged" in post("table", "r.nc").stderr


def test_a_table_never_replaces_a_result_through_a_link(small_result):
    shutil.copy(small_result, "result")
    os.symlink("result", "t.csv")
    assert "holds a result" in post("table", "result", "-o", "t.csv").stderr
    assert_identical("result", small_result)


def test_a_damaged_list_of_variables_is_no_crash(small_result):
    content = small_result.read_bytes()
    shutil.copy(small_result, "r.nc")
    wipe("r.nc", content.rindex(b"FHDB", 0, content.rindex(b"x_m_limsup")), 4)
    assert "damaged" in refugia("run", "r.nc", "-o", "new.nc", expect=2).stderr


@pytest.mark.parametrize("content, words", [(b"", "it is empty"), (bytes(9000), "start is missing"),
                                            (b"\x89H", "start is missing")],
                         ids=["empty", "zeros", "cut"])
def test_a_result_without_its_start_is_called_damaged(content, words):
    Path("r.nc").write_bytes(content)
    for command in (["status"], ["check"], ["run", "-o", "x.nc"], ["replay", "-o", "x.nc"],
                    ["merge", "-o", "x.nc"]):
        message = refugia(*command, "r.nc", expect=2).stderr
        assert "r.nc: this file is damaged" in message and words in message


def test_a_backslash_is_refused_before_any_work():
    Path("endless.toml").write_text(ENDLESS_STUDY)
    os.mkdir("a\\b")
    before = files_here()
    assert "backslash" in refugia("run", "endless.toml", "-o", "out\\r.nc", expect=2).stderr
    assert "backslash" in refugia("run", "../endless.toml", "-o", "r.nc", cwd="a\\b",
                                  expect=2).stderr
    assert files_here() == before
    refugia("solve", "small.toml", "--set", "output.times=[1]", "-o", "a\\b/t.csv")


def test_too_many_times_are_refused_before_they_are_listed():
    Path("s.toml").write_text('model = "hutchinson"\n[output]\n'
                              "times = { from = 0, to = 9, count = 100_000_000 }")
    half_the_list = 400_000_000
    done = refugia("solve", "s.toml", "-o", "t.nc", expect=2, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_DATA, (half_the_list, half_the_list)))
    assert "s.toml:3" in done.stderr and "fewer members or output times" in done.stderr


def test_no_attribute_takes_the_name_bounds(small_result):
    with netCDF4.Dataset(small_result) as result:
        names = {name for variable in result.variables.values() for name in variable.ncattrs()}
    assert "claim_bounds" in names and "bounds" not in names
    require("cdo")
    done = subprocess.run(["cdo", "-s", "showname", small_result], capture_output=True, text=True,
                          check=True)
    assert "claim_" in done.stdout and "not found" not in done.stderr
