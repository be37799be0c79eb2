"""The scripts in jobs/, unchanged, on a real SLURM."""
import os
import re
import shutil
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from harness import (ENDLESS_STUDY, PROGRAM, ROOT, assert_identical, attribute, busy_seconds,
                     files_here, is_open_mpi, long_study, read_proc, refugia, require_open_mpi,
                     wait_for_chunks, wait_until)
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


def submit(slurm, *arguments, settings=()):
    return re.findall(r"as job (\d+)", slurm("env", *settings, SUBMIT, *arguments))


def site_with(text):
    """The setting that names a copy of site.sh with more lines."""
    Path("site.sh").write_text((ROOT / "jobs" / "site.sh").read_text() + text + "\n")
    return f"REFUGIA_SITE={Path('site.sh').resolve()}"


def logs():
    return "".join(path.read_text() for path in sorted(Path().glob("slurm-*.out")))


@contextmanager
def held_until_signalled(output):
    """Suspends the run under way, which could otherwise finish before SLURM's signal arrives."""
    def is_rank(pid):
        return (read_proc(pid, "comm") == f"{PROGRAM.name}\n".encode()
                and output.encode() in read_proc(pid, "cmdline")
                and os.path.samefile(f"/proc/{pid}/cwd", "."))

    def is_stopped(pid):
        return b"T (stopped)" in read_proc(pid, "status")

    def signalled(pid):
        return not is_stopped(pid) or not re.search(rb"ShdPnd:\s0+\n", read_proc(pid, "status"))

    wait_for_chunks(output)
    # No command is started to find them: on a busy machine, that can take as long as the run.
    ranks = [int(pid) for pid in os.listdir("/proc") if pid.isdigit() and is_rank(pid)]
    assert ranks, "the run ended before it could be held"
    for pid in ranks:
        os.kill(pid, signal.SIGSTOP)
    wait_until(lambda: all(map(is_stopped, ranks)))
    yield
    wait_until(lambda: all(map(signalled, ranks)))
    for pid in ranks:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGCONT)


def test_a_hybrid_job_on_three_nodes_and_its_report(three_nodes, small_result):
    command = ["--nodes=3", "--ntasks-per-node=1", "--cpus-per-task=2", "small.toml", "my map.nc"]
    sweep, report = submit(three_nodes, *command)
    # On a busy machine a rank has, rarely, crashed while Open MPI 4.1 was connecting the ranks.
    if three_nodes.outcome(sweep) == "FAILED" and "failed to TCP connect" in logs():
        assert "refugia:" not in logs()
        sweep, report = submit(three_nodes, *command)
    assert three_nodes.outcome(sweep) == "COMPLETED", logs()
    assert "3 ranks, 6 threads" in logs()
    assert min(busy_seconds("my map.nc")) > 0
    assert_identical("my map.nc", small_result)
    assert three_nodes.outcome(report) == "COMPLETED", logs()
    assert "A small map" in Path("my map.html").read_text()


def test_a_warned_job_saves_and_requeues_itself(one_node, long_result):
    job, = submit(one_node, "--no-report", "--nodes=1", "--cpus-per-task=1", "long.toml", "r.nc",
                  "--chunk", 2)
    with held_until_signalled("r.nc"):
        one_node("scancel", "--batch", "--signal=USR1", job)  # what --signal=B:USR1 sends
    one_node.hurry(job)
    assert one_node.outcome(job) == "COMPLETED", logs()
    assert "stopped by" in logs() and "resuming" in logs() and "2 ranks" in logs()
    assert_identical("r.nc", long_result)


def test_a_requeued_job_goes_on_with_its_rounds(one_node):
    Path("map.toml").write_text(long_study(t_end=3000) + '[sampling]\nmethod = "adaptive"\n'
                                'levels = 1\nrefine_on = "verdict"')
    refugia("run", "map.toml", "-o", "unbroken.nc")
    job, = submit(one_node, "--no-report", "--nodes=1", "--cpus-per-task=1", "map.toml", "r.nc",
                  "--chunk", 2)
    with held_until_signalled("r.nc"):
        one_node("scancel", "--batch", "--signal=USR1", job)
    one_node.hurry(job)
    assert one_node.outcome(job) == "COMPLETED", logs()
    assert "resuming" in logs()
    assert_identical("r.nc", "unbroken.nc")


def test_a_cancelled_job_saves_and_stays_cancelled(one_node):
    job, report = submit(one_node, "--nodes=1", "--cpus-per-task=1", "long.toml", "r.nc",
                         "--chunk", 2)
    with held_until_signalled("r.nc"):
        one_node("scancel", job)
    assert one_node.outcome(report) == "CANCELLED"
    assert one_node.outcome(job) == "CANCELLED"
    assert Path("r.nc.journal").exists() and "Requeueing" not in logs()


def test_an_array_with_a_requeued_task_is_merged(three_nodes, long_result):
    array, merge = submit(three_nodes, "--shards=3", "--no-report", "--cpus-per-task=1",
                          "long.toml", "r.nc", "--chunk", 1)
    with held_until_signalled("r.part-2-of-3.nc"):
        three_nodes("scancel", "--batch", "--signal=USR1", f"{array}_2")
    three_nodes.hurry(f"{array}_2")
    assert three_nodes.outcome(merge) == "COMPLETED", logs()
    assert_identical("r.nc", long_result)
    assert attribute("r.nc", "history").count("refugia run") == 4


def test_the_program_stops_before_the_end_of_its_job(one_node):
    Path("endless.toml").write_text(ENDLESS_STUDY)
    # The shortest time limit is a minute, but the end can be moved to any second. That outdates
    # the variable that newer SLURMs set.
    script = ("unset SLURM_JOB_END_TIME; scontrol update JobId=$SLURM_JOB_ID EndTime=now+6 && "
              f'"{PROGRAM}" run endless.toml -o r.nc --threads 1')
    job = one_node("sbatch", "--parsable", "--time=5", "--wrap", script).strip()
    one_node.outcome(job)
    assert "stopped by the end of the SLURM job" in logs()


@pytest.mark.parametrize("arguments, words", [
    ("small.toml r.nc --set solver.t_edn=5", "t_edn"), ("small.toml -o r.nc", "not -o"),
    ("small.toml r.nc -o x.nc", "more than once"), ("small.toml absent/r.nc", "no folder"),
    ("long.toml taken.nc", "--overwrite"), ("--shards=2 long.toml taken.nc", "--overwrite"),
    ("--shards=2 long.toml parts.nc", "parts.part-1-of-2.nc"),
    ("long.toml stopped.nc", "another study"), ("small.toml r.nc --overwite", "--overwite"),
    ("small.toml r.nc --time=1:00:00", "before the study"), ("small.toml r.csv", "NetCDF"),
    ("--chdir=/ small.toml r.nc", "small.toml"), ("--array=0-3 small.toml r.nc", "--shards=N"),
    ("--output=absent/x.log small.toml r.nc", "no folder absent"),
    ("small.toml r.nc --simd avx9", "avx9")])
def test_a_doomed_job_never_reaches_the_queue(one_node, small_result, arguments, words):
    for name in "taken.nc", "parts.part-1-of-2.nc":
        shutil.copy(small_result, name)
    shutil.copy(ROOT / "tests/system/format-1/half.nc.journal", "stopped.nc.journal")
    before = files_here(), one_node("squeue", "--noheader", "--states=all", "--format=%i")
    done = one_node.run(SUBMIT, *arguments.split())
    assert done.returncode == 2 and words in done.stderr
    assert (files_here(), one_node("squeue", "--noheader", "--states=all", "--format=%i")) == before


def test_trying_a_command_changes_no_file(one_node):
    journal = Path(shutil.copy(ROOT / "tests/system/format-1/half.nc.journal", "r.nc.journal"))
    before = files_here(), journal.read_bytes()
    jobs = submit(one_node, "--hold", "--nodes=1", "--no-report", "small.toml", "r.nc",
                  "--overwrite", "--simd", "neon")
    jobs += submit(one_node, "--hold", "--nodes=1", "--no-report", "--no-check", "small.toml",
                   "absent/r.nc")
    one_node("scancel", *jobs)
    assert len(jobs) == 2 and (files_here(), journal.read_bytes()) == before


def test_jobs_run_where_the_site_exports_nothing(one_node, small_result):
    jobs = submit(one_node, "--shards=2", "--cpus-per-task=1", "small.toml", "r.nc",
                  settings=["SBATCH_EXPORT=NONE"])
    assert one_node.outcome(jobs[-1]) == "COMPLETED", logs()
    assert_identical("r.nc", small_result)


def test_a_job_that_asks_for_no_exports_keeps_its_modules(one_node):
    Path("loaded").write_text(f'#!/bin/sh\n[ "$MODULE" = loaded ] && exec "{PROGRAM}" "$@"\n')
    os.chmod("loaded", 0o755)
    site = site_with("load_modules() { export MODULE=loaded; }")
    job, = submit(one_node, "--export=NONE", "--no-report", "--nodes=1", "--ntasks-per-node=1",
                  "--cpus-per-task=1", "small.toml", "r.nc",
                  settings=[site, f"REFUGIA={Path('loaded').resolve()}"])
    assert one_node.outcome(job) == "COMPLETED", logs()


def test_a_single_task_needs_no_mpi_plugin(one_node):
    job, = submit(one_node, "--no-report", "--nodes=1", "--ntasks-per-node=1", "--cpus-per-task=1",
                  "small.toml", "r.nc", settings=[site_with("srun_options=(--mpi=absent)")])
    assert one_node.outcome(job) == "COMPLETED", logs()


@pytest.mark.parametrize("libraries, setting, chosen", [
    ("libmpi.so.40 libopen-pal.so.40", "", "--mpi=pmix"), ("libmpi.so.12", "", "--mpi=pmi2"),
    ("libmpi_gnu_123.so.12 libpmi.so.0", "", "--mpi=cray_shasta"),
    ("libmpich.so.12 libpmi.so.0", "", ""), ("libmpi.so.12", "SLURM_MPI_TYPE=pmix", ""),
    ("libmpi.so.12", "srun_options=(--mpi=none)", "--mpi=none")])
def test_the_mpi_plugin_suits_the_library(one_node, libraries, setting, chosen):
    script = (f'REFUGIA_JOBS="{ROOT}/jobs"; source "$REFUGIA_JOBS/job.sh"; SLURM_NTASKS=2\n'
              f'ldd() {{ echo {libraries}; }}; {setting}\n'
              'choose_launch; echo "${srun_options[*]}"')
    assert one_node("bash", "-c", script).strip() == chosen


def test_a_launch_without_pmi_rank_starts_mpi(one_node):
    require_open_mpi()
    # Open MPI cannot start without that component, and its complaint shows that it was tried.
    for plugin, settings in ("cray_shasta", []), ("none", ["REFUGIA_MPI=yes"]):
        done = one_node.run("srun", "-n2", f"--mpi={plugin}", "env", "OMPI_MCA_pml=absent",
                            *settings, PROGRAM, "run", "small.toml", "-o", "r.nc")
        assert done.returncode != 0 and "MPI_Init" in done.stderr


def test_tasks_that_cannot_find_each_other_do_no_work(one_node):
    done = one_node.run("srun", "-n2", "--mpi=none", "env", "REFUGIA_MPI=yes", PROGRAM, "run",
                        "small.toml", "-o", "r.nc")
    # Open MPI 4 gives up by itself, and the others start each task alone.
    assert "srun --mpi=list" in done.stderr or "MPI_Init" in done.stderr
    assert done.returncode != 0 and not list(Path().glob("r.nc*"))


def test_tasks_of_a_cray_join_only_if_their_commands_are_alike(one_node, small_result):
    plugin = "pmix" if is_open_mpi() else "pmi2"
    run = f'PALS_RANKID=$SLURM_PROCID exec "{PROGRAM}" run small.toml --threads 1'
    one_node("srun", "-n2", f"--mpi={plugin}", "sh", "-c", f"{run} -o r.nc")
    assert len(busy_seconds("r.nc")) == 2
    for mpi, command in (plugin, run), ("none", run.partition(" ")[2]):
        one_node("srun", "-n2", f"--mpi={mpi}", "sh", "-c",
                 f"{command} --shard $SLURM_PROCID/2 -o {mpi}$SLURM_PROCID.nc")
        refugia("merge", f"{mpi}0.nc", f"{mpi}1.nc", "-o", f"{mpi}.nc")
        assert_identical(f"{mpi}.nc", small_result)
