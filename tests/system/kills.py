"""Kills runs at random moments, and resumes them. tests/benchmarks/many_kills.py uses it too."""
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from harness import (assert_identical, long_study, rank_pids, read_proc, refugia, size_of, started,
                     wait_until)

MOMENTS = ("starting", "computing", "computing", "writing")


def await_moment(run, moment, random, journal_size):
    """Returns at a random time within the given part of the run, or when the run has ended."""
    def ended():
        return run.poll() is not None

    if moment == "starting":
        time.sleep(random.uniform(0, 0.06))
    elif moment == "computing":
        size = random.uniform(0, journal_size)
        wait_until(lambda: size_of("r.nc.journal") > size or size_of("r.nc.partial") or ended(),
                   pause=0.0005)
    else:
        wait_until(lambda: size_of("r.nc.partial") or ended(), pause=0.0005)
        time.sleep(random.uniform(0, 0.03))


def await_end(run, pids):
    """Every rank must end. Open MPI 4.1's mpirun sometimes hangs after that, and is then killed."""
    wait_until(lambda: not any(read_proc(pid, "cmdline") for pid in pids))
    try:
        run.communicate(timeout=20)
    except subprocess.TimeoutExpired:
        run.kill()
        run.wait()


def what_is_left():
    if Path("r.nc").exists():
        return "result"
    if size_of("r.nc.partial"):
        return "half-written result"
    return "journal" if size_of("r.nc.journal") else "nothing"


def kill_and_resume(study, reference, journal_size, moment, ranks, random):
    """One round in the current folder. Returns who was killed and what that left, or None if the
    run finished first."""
    def command():
        return ["run", study, "-o", "r.nc", "--threads", 1, "--chunk", random.randint(4, 40)]

    victim = random.randrange(max(ranks, 1))
    with started(*command(), ranks=ranks) as run:
        pids = {0: run.pid}
        if ranks:
            wait_until(lambda: len(rank_pids(run)) == ranks or run.poll() is not None)
            pids = rank_pids(run)
        await_moment(run, moment, random, journal_size)
        if run.poll() is None and victim in pids:
            with suppress(ProcessLookupError):
                os.kill(pids[victim], signal.SIGKILL)
        await_end(run, pids.values())
    outcome = ("worker" if victim else "rank 0", what_is_left()) if run.returncode else None
    if Path("r.nc").exists():
        assert_identical("r.nc", reference)
    if Path("r.nc.journal").exists() or not Path("r.nc").exists():
        refugia(*command(), ranks=random.choice([0, 0, 2]))
    assert_identical("r.nc", reference)
    assert [path.name for path in Path().glob("r.nc*")] == ["r.nc"]
    os.remove("r.nc")
    return outcome


def kill_repeatedly(kills, random):
    """Works in the current folder. Returns the outcome of each kill that hit."""
    study, reference = "brief.toml", "unbroken.nc"
    Path(study).write_text(long_study(members=4, t_end=200))
    refugia("run", study, "-o", reference)
    journal_size = size_of(reference) / 4  # records pack to about this
    outcomes = []
    for attempt in range(4 * kills):
        moment, ranks = MOMENTS[attempt % 4], (0, 2, 3)[attempt % 3]
        if outcome := kill_and_resume(study, reference, journal_size, moment, ranks, random):
            outcomes.append(outcome)
        if len(outcomes) == kills:
            return outcomes
    raise AssertionError("most runs ended before they could be killed")
