"""`run --shard` and `merge`."""
import os
from pathlib import Path

import pytest

from harness import assert_identical, attribute, busy_seconds, long_study, refugia

BRIEF = long_study(members=1, t_end=20)


def run_shards(study, count, *more):
    parts = [f"{index}-of-{count}.nc" for index in range(count)]
    for index, part in enumerate(parts):
        refugia("run", study, "--shard", f"{index}/{count}", "-o", part, *more)
    return parts


@pytest.mark.parametrize("study, count", [
    (BRIEF, 2), (BRIEF + "[output]\nmembers = true\n", 5), ('model = "hutchinson"', 3),
    ('model = "hutchinson"\n[parameters]\nr = { from = 1, to = 2 }\n'
     '[sampling]\nmethod = "latin"\npoints = 10\n', 4)], ids=["stripes", "members", "one", "latin"])
def test_merged_parts_are_the_unbroken_result(study, count):
    Path("s.toml").write_text(study)
    summary = refugia("run", "s.toml", "-o", "r.nc").stdout
    os.rename("r.nc", "whole.nc")
    parts = run_shards("s.toml", count)
    os.remove("s.toml")
    assert refugia("merge", *reversed(parts), "-o", "r.nc").stdout == summary
    assert_identical("r.nc", "whole.nc")
    assert len(attribute("r.nc", "history").splitlines()) == count + 1
    assert min(busy_seconds("r.nc")) > 0


def test_wrong_parts_are_refused(small_result):
    parts = run_shards("small.toml", 3)
    refugia("run", "small.toml", "--shard", "1/3", "--set", "seed=9", "-o", "seeded.nc")
    refugia("run", "small.toml", "--shard", "1/2", "-o", "half.nc")
    refugia("run", "small.toml", "--shard", "1/3", "-o", "late.nc", "--time-limit", 1e-9, expect=75)
    refugia("status", "late.nc", "--export", "unfinished.nc")
    for middle, words in [([], "for I = 1"), ([parts[1], parts[1]], "1/3 is repeated"),
                          (["seeded.nc"], "seed = 9"), (["half.nc"], "one of 3 shards"),
                          ([small_result], "whole result"), (["unfinished.nc"], "unfinished"),
                          (["small.toml"], "NetCDF"), (["late.nc"], "late.nc")]:
        assert words in refugia("merge", parts[0], *middle, parts[2], "-o", "r.nc", expect=2).stderr
        assert not list(Path().glob("r.nc*"))
    refugia("merge", *parts, "-o", parts[0], "--overwrite", expect=2)


def test_a_part_replays_and_repeats_the_whole_study(small_result):
    refugia("run", "small.toml", "--shard", "1/2", "-o", "part.nc")
    refugia("run", "part.nc", "-o", "r.nc")
    assert_identical("r.nc", small_result)
    refugia("replay", "part.nc", "--point", 40, "-o", "from-part.nc")
    refugia("replay", "r.nc", "--point", 40, "-o", "from-whole.nc")
    assert_identical("from-part.nc", "from-whole.nc")
