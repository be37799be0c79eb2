"""Stopping, killing and resuming."""
import os
import random
import re
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from harness import (ENDLESS_STUDY, ENVIRONMENT, PATIENCE, assert_identical, attribute, files_here,
                     long_study, rank_pids, refugia, require, size_of, started, wait_for_chunks)
from kills import kill_repeatedly

RUN = ["run", "long.toml", "-o", "r.nc", "--threads", 1, "--chunk", 8]


def endless_run(output="r.nc"):
    Path("endless.toml").write_text(ENDLESS_STUDY)
    return ["run", "endless.toml", "-o", output, "--threads", 1, "--chunk", 8]


def points_done():
    found = re.search(r"([\d,]+) of [\d,]+ points", refugia("status", "r.nc").stdout)
    return int(found[1].replace(",", ""))


def stop_by(number, *more, ranks=0, rank=None):
    """Signals the run, or one rank of it, once it has saved more. Returns its status and log."""
    before = size_of("r.nc.journal")
    with started(*RUN, *more, ranks=ranks) as run:
        wait_for_chunks("r.nc", before)
        os.kill(run.pid if rank is None else rank_pids(run)[rank], number)
        log = run.communicate(timeout=PATIENCE)[1]
    return run.returncode, log


def test_every_signal_saves_and_any_team_resumes(long_result):
    done = 0
    for number, ranks, rank, cause in [
            (signal.SIGUSR1, 0, None, "SIGUSR1"), (signal.SIGTERM, 0, None, "SIGTERM"),
            (signal.SIGINT, 0, None, "SIGINT"), (signal.SIGUSR1, 2, None, "stopped by"),
            (signal.SIGTERM, 3, 2, "a signal to rank 2")]:
        status, log = stop_by(number, ranks=ranks, rank=rank)
        assert status == 75 and cause in log
        assert points_done() > done and not Path("r.nc").exists()
        done = points_done()
    assert "resuming" in refugia("run", "long.toml", "-o", "r.nc", "--threads", 2).stderr
    assert_identical("r.nc", long_result)
    assert len(attribute("r.nc", "history").splitlines()) == 6
    assert files_here() == ["long.toml", "r.nc", "small.toml"]


@pytest.mark.parametrize("ranks", [0, 2])
def test_the_time_limit_interrupts_a_chunk(ranks):
    done = refugia(*endless_run(), "--time-limit", "0.3s", ranks=ranks, expect=75)
    assert "stopped by the time limit with 0 of" in done.stderr


@pytest.mark.parametrize("ranks", [0, 2])
def test_a_stop_does_not_wait_for_the_roots_of_a_large_model(ranks):
    count = 800  # with a long lag and links all over, one point's roots take many seconds
    Path("ring.toml").write_text("[parameters]\nr = 1\n" + "".join(
        f'[states.x{i}]\nkind = "real"\nrate = "x{(i + 1) % count} - x{(i + 37) % count} - r*x{i}'
        f' - {1 + i % 7}*x{i * 11 % count}(t - 300)"\n' for i in range(count)))
    Path("s.toml").write_text('model = "ring.toml"\nparameters.r = [1, 1.1, 1.2, 1.3, 1.4, 1.5]')
    # Past this much CPU time the process is killed, so its status tells whether it waited.
    limited = ["prlimit", "--cpu=15"]
    done = refugia("run", "s.toml", "-o", "r.nc", "--threads", 1, "--time-limit", 2, ranks=ranks,
                   prefix=limited, expect=75)
    assert "stopped by the time limit" in done.stderr
    if not ranks:
        assert "more than" in refugia("check", "s.toml", prefix=limited).stdout


def test_the_end_time_of_a_slurm_job_stops_it():
    ending = {**ENVIRONMENT, "SLURM_JOB_END_TIME": str(int(time.time()) + 4)}
    assert "end of the SLURM job" in refugia(*endless_run(), env=ending, expect=75).stderr


def test_a_second_run_is_refused_until_the_first_is_dead():
    with started(*RUN) as first:
        wait_for_chunks("r.nc")
        first.send_signal(signal.SIGSTOP)
        assert "another run" in refugia(*RUN, "--overwrite", expect=2).stderr
        status = refugia("status", "r.nc").stdout
        assert "running" in status and "points/s" in status and "left" in status
    assert "stopped" in refugia("status", "r.nc").stdout
    assert stop_by(signal.SIGTERM)[0] == 75


def test_a_changed_study_or_model_is_refused_by_name():
    model = refugia("models", "stage-proportional-refuge").stdout
    Path("m.toml").write_text(model)
    Path("long.toml").write_text(long_study().replace("stage-proportional-refuge", "m.toml"))
    stop_by(signal.SIGTERM)
    journal = Path("r.nc.journal").read_bytes()
    message = refugia(*RUN, "--set", "solver.t_end=30", expect=2).stderr
    assert "t_end = 30" in message and "t_end = 12000" in message
    assert "shard 0/2" in refugia(*RUN, "--shard", "0/2", expect=2).stderr
    Path("m.toml").write_text(model.replace('rate = "', 'rate = "0.5*', 1))
    assert 'the model has `rate = "0.5*' in refugia(*RUN, expect=2).stderr
    assert Path("r.nc.journal").read_bytes() == journal

    done = refugia("run", "r.nc.journal", "-o", "r.nc", "--time-limit", 0.1, expect=75)
    assert "resuming" in done.stderr
    assert "discarding" in refugia("run", "small.toml", "-o", "r.nc", "--overwrite").stderr


def test_overwrite_keeps_the_old_result_until_the_new_is_whole(small_result):
    shutil.copy(small_result, "r.nc")
    stop_by(signal.SIGTERM, "--overwrite")
    refugia(*RUN, expect=2)
    assert "resuming" in stop_by(signal.SIGTERM, "--overwrite")[1]
    assert_identical("r.nc", small_result)


def test_another_instruction_set_resumes_with_a_warning():
    if "avx2" not in refugia("--version").stdout:
        pytest.skip("this machine has only one instruction set")
    stop_by(signal.SIGTERM, "--simd", "avx2")
    assert "different instruction sets" in stop_by(signal.SIGTERM, "--simd", "generic")[1]
    refugia("status", "r.nc", "--export", "part.nc")
    assert attribute("part.nc", "instruction_set") == "avx2 generic"


def test_an_export_holds_what_is_done(long_result):
    stop_by(signal.SIGTERM)
    refugia("status", "r.nc", "--export", "r.nc", expect=2)
    refugia("status", "r.nc", "--export", "so-far.nc")
    with netCDF4.Dataset("so-far.nc") as export, netCDF4.Dataset(long_result) as whole:
        done = export["verdict"][:] != 0
        assert export.complete == "no" and done.sum() == points_done()
        np.testing.assert_array_equal(export["y_limsup"][:][done], whole["y_limsup"][:][done])
        assert export["y_limsup"][:][~done].mask.all()


def test_a_dozen_kills_change_no_bit():
    outcomes = kill_repeatedly(12, random.Random(1))
    assert any(left.startswith("half-written result") for _, left in outcomes)


def test_a_kill_after_the_rename_is_harmless(small_result):
    Path("r.nc.journal").touch()
    os.link("r.nc.journal", "kept")  # so that the run's deleting it leaves a copy
    refugia("run", "small.toml", "-o", "r.nc")
    os.rename("kept", "r.nc.journal")
    assert "63 of 63" in refugia("run", "small.toml", "-o", "r.nc").stderr
    assert_identical("r.nc", small_result)
    assert not Path("r.nc.journal").exists()


def test_an_unwritable_folder_is_refused_at_once():
    os.mkdir("shut", 0o555)
    unprivileged = []
    if os.geteuid() == 0:
        require("setpriv")
        unprivileged = ["setpriv", "--bounding-set=-dac_override"]
    done = refugia(*endless_run("shut/r.nc"), prefix=unprivileged, expect=2)
    assert "Permission denied" in done.stderr


def test_a_limit_on_file_size_is_seen_before_any_work():
    done = refugia(*endless_run(), expect=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert "ulimit" in done.stderr and files_here() == ["endless.toml", "long.toml", "small.toml"]


@pytest.fixture
def small_disk():
    """A folder on a disk of 8 MB, which a sleeping process keeps in a mount namespace."""
    require("unshare")
    os.mkdir("disk")
    as_root = ["--map-root-user"] if os.geteuid() else []  # which a chroot forbids
    with subprocess.Popen(["unshare", *as_root, "--mount", "sh", "-c",
                           "mount -t tmpfs -o size=8m none disk && cd disk && echo ready && cat"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as keeper:
        if not keeper.stdout.readline():
            pytest.skip("cannot mount a small disk in a namespace")
        yield Path(f"/proc/{keeper.pid}/cwd")


def fill(disk, leaving=0):
    with open(disk / "ballast", "ab") as ballast:
        ballast.write(bytes(shutil.disk_usage(disk).free - leaving))


def test_a_full_disk_loses_nothing(small_disk, long_result):
    output = small_disk / "r.nc"
    run = ["run", "long.toml", "-o", output, "--threads", 1, "--chunk", 8]
    fill(small_disk, leaving=100_000)
    assert "no space" in refugia(*run, expect=1).stderr
    os.remove(small_disk / "ballast")

    with started(*run, ranks=2) as process:
        wait_for_chunks(output)
        rank_0 = rank_pids(process)[0]
        os.kill(rank_0, signal.SIGSTOP)
        fill(small_disk, leaving=8192)
        os.kill(rank_0, signal.SIGCONT)
        assert "No space left on device" in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 1 and not output.exists()
    os.remove(small_disk / "ballast")
    assert "resuming" in refugia(*run).stderr
    assert_identical(shutil.copy(output, "copy.nc"), long_result)


def test_a_disk_that_fills_under_the_result_loses_nothing(small_disk):
    # The size of a table, unlike that of a NetCDF file, is not known beforehand.
    output = small_disk / "t.csv"
    solve = ["solve", "small.toml", "-o", output, "--set", "output.times={from=0,to=9,count=50}"]
    fill(small_disk, leaving=800_000)
    assert "No space left on device" in refugia(*solve, expect=1).stderr
    assert sorted(os.listdir(small_disk)) == ["ballast", "t.csv.journal"]
    os.remove(small_disk / "ballast")
    assert "63 of 63" in refugia(*solve).stderr
