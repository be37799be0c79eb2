"""Kills runs at random moments, and resumes them. tests/benchmarks/many_kills.py uses it too."""
import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from harness import (assert_identical, long_study, rank_pids, read_proc, refugia, size_of, started,
                     wait_until)

MOMENTS = ("starting", "computing", "computing", "writing", "finishing")

# Cheap points with wide records, so that the result is written in several pieces as the sweep runs.
STUDY = long_study(members=2, t_end=30) + "[output]\nattractors = 120\n"

# Hutchinson's equation loses its stability at r*tau = pi/2, so this claim is false in a thin strip.
ROUNDS = """\
model = "hutchinson"
parameters.r = { from = 0.2, to = 2, count = 5 }
parameters.tau = { from = 0.5, to = 1.5, count = 4 }
ensemble.members = 1
solver.t_end = 100
claims.stable = { when = "r*tau < 1.58", then = "root_real < 0" }
"""
STUDIES_IN_ROUNDS = {
    "adaptive": ROUNDS + 'sampling = { method = "adaptive", levels = 5, refine_on = "stability" }',
    "search": ROUNDS + 'sampling = { method = "search", points = 1000, counterexamples = 100 }',
}


def await_moment(run, moment, random, sizes):
    """Returns at a random time within the given part of the run, or when the run has ended."""
    def await_size(path, size):
        wait_until(lambda: size_of(path) > size or run.poll() is not None, pause=0.0005)

    if moment == "starting":
        time.sleep(random.uniform(0, 0.06))
    elif moment == "computing":
        await_size("r.nc.journal", random.uniform(0, sizes["journal"]))
    elif moment == "writing":
        await_size("r.nc.partial", random.uniform(0, sizes["result"]))
    else:
        await_size("r.nc.journal", 0.95 * sizes["journal"])
        time.sleep(random.uniform(0, 0.1))


def await_end(run, pids):
    """Every rank must end. Open MPI 4.1's mpirun sometimes hangs after that, and is then killed."""
    wait_until(lambda: not any(read_proc(pid, "cmdline") for pid in pids))
    try:
        run.communicate(timeout=5)
    except subprocess.TimeoutExpired:
        run.kill()
        run.wait()


def what_is_left():
    if Path("r.nc").exists():
        return "result"
    if size_of("r.nc.partial"):
        whole = "Only the result is left" in refugia("status", "r.nc").stdout
        return f"half-written result and {'a whole' if whole else 'part of a'} journal"
    return "journal" if size_of("r.nc.journal") else "nothing"


def kill_and_resume(study, reference, sizes, moment, ranks, random):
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
        await_moment(run, moment, random, sizes)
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


def kill_repeatedly(kills, random, text=STUDY):
    """Works in the current folder. Returns the outcome of each kill that hit."""
    study, reference = "brief.toml", "unbroken.nc"
    Path(study).write_text(text)
    Path(f"{reference}.journal").touch()
    os.link(f"{reference}.journal", "kept")  # so that the run's deleting it leaves a copy
    refugia("run", study, "-o", reference)
    sizes = {"journal": size_of("kept"), "result": size_of(reference)}
    outcomes = []
    for attempt in range(4 * kills):
        moment, ranks = MOMENTS[attempt % len(MOMENTS)], (0, 2, 3)[attempt % 3]
        if outcome := kill_and_resume(study, reference, sizes, moment, ranks, random):
            outcomes.append(outcome)
        if len(outcomes) == kills:
            return outcomes
    raise AssertionError("most runs ended before they could be killed")
