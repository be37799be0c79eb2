"""The scripts in jobs/, unchanged, on a real SLURM."""
import os
import re
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from harness import (ENDLESS_STUDY, PROGRAM, ROOT, assert_identical, attribute, busy_seconds,
                     read_proc, wait_for_chunks, wait_until)
from hosts import ip
from slurm import private_slurm

SUBMIT = ROOT / "jobs" / "submit.sh"


@pytest.fixture(scope="module")
def three_nodes():
    with private_slurm(3) as slurm:
        yield slurm


@pytest.fixture(scope="module")
def one_node():
    with private_slurm(1) as slurm:
        yield slurm


def submit(slurm, *arguments):
    return re.findall(r"as job (\d+)", slurm(SUBMIT, *arguments))


def logs():
    return "".join(path.read_text() for path in sorted(Path().glob("slurm-*.out")))


@contextmanager
def held_until_signalled(slurm, output):
    """Suspends the run under way, which could otherwise finish before SLURM's signal arrives."""
    def signalled(pid):
        status = read_proc(pid, "status")
        return b"T (stopped)" not in status or not re.search(rb"ShdPnd:\s0+\n", status)

    wait_for_chunks(output)
    ranks = [int(pid) for pid in ip("netns", "pids", slurm.host).split()
             if read_proc(pid, "comm") == f"{PROGRAM.name}\n".encode()
             and output.encode() in read_proc(pid, "cmdline")]
    for pid in ranks:
        os.kill(pid, signal.SIGSTOP)
    yield
    wait_until(lambda: all(map(signalled, ranks)))
    for pid in ranks:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)


def test_a_hybrid_job_on_three_nodes_and_its_report(three_nodes, small_result):
    sweep, report = submit(three_nodes, "--nodes=3", "--ntasks-per-node=1", "--cpus-per-task=2",
                           "small.toml", "my map.nc")
    assert three_nodes.outcome(sweep) == "COMPLETED", logs()
    assert "3 ranks, 6 threads" in logs()
    assert min(busy_seconds("my map.nc")) > 0
    assert_identical("my map.nc", small_result)
    assert three_nodes.outcome(report) == "COMPLETED", logs()
    assert "A small map" in Path("my map.html").read_text()


def test_a_warned_job_saves_and_requeues_itself(one_node, long_result):
    job, = submit(one_node, "--no-report", "--nodes=1", "--cpus-per-task=1", "long.toml", "r.nc",
                  "--chunk", 2)
    with held_until_signalled(one_node, "r.nc"):
        one_node("scancel", "--batch", "--signal=USR1", job)  # what --signal=B:USR1 sends
    one_node.hurry(job)
    assert one_node.outcome(job) == "COMPLETED", logs()
    assert "stopped by" in logs() and "resuming" in logs() and "2 ranks" in logs()
    assert_identical("r.nc", long_result)


def test_a_cancelled_job_saves_and_stays_cancelled(one_node):
    job, report = submit(one_node, "--nodes=1", "--cpus-per-task=1", "long.toml", "r.nc",
                         "--chunk", 2)
    with held_until_signalled(one_node, "r.nc"):
        one_node("scancel", job)
    assert one_node.outcome(report) == "CANCELLED"
    assert one_node.outcome(job) == "CANCELLED"
    assert Path("r.nc.journal").exists() and "Requeueing" not in logs()


def test_an_array_with_a_requeued_task_is_merged(three_nodes, long_result):
    array, merge = submit(three_nodes, "--shards=3", "--no-report", "--cpus-per-task=1",
                          "long.toml", "r.nc", "--chunk", 1)
    with held_until_signalled(three_nodes, "r.part-2-of-3.nc"):
        three_nodes("scancel", "--batch", "--signal=USR1", f"{array}_2")
    three_nodes.hurry(f"{array}_2")
    assert three_nodes.outcome(merge) == "COMPLETED", logs()
    assert_identical("r.nc", long_result)
    assert attribute("r.nc", "history").count("refugia run") == 4


def test_the_program_stops_before_the_end_of_its_job(one_node):
    Path("endless.toml").write_text(ENDLESS_STUDY)
    # The shortest time limit is a minute, but the end can be moved to any second.
    script = ("scontrol update JobId=$SLURM_JOB_ID EndTime=now+6 && "
              f'"{PROGRAM}" run endless.toml -o r.nc --threads 1')
    job = one_node("sbatch", "--parsable", "--time=5", "--wrap", script).strip()
    one_node.outcome(job)
    assert "stopped by the end of the SLURM job" in logs()


def test_a_bad_study_never_reaches_the_queue(one_node):
    one_node(SUBMIT, "small.toml", "r.nc", "--set", "solver.t_edn=5", expect=2)
    assert one_node("squeue", "--noheader") == ""
