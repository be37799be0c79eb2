"""Starts the program as a user would, and reads what it wrote."""
import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import netCDF4
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("REFUGIA", ROOT / "build" / "refugia")).resolve()
PATIENCE = 180  # seconds; only a hang should reach it

# Tests may run as root, on fewer cores than ranks, or inside someone's SLURM job.
ENVIRONMENT = {
    **{name: value for name, value in os.environ.items()
       if not name.startswith(("SLURM", "SBATCH", "OMP_"))},
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",  # or mpirun lingers for 2 s after a failure
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # these two for Open MPI 5
    "PRTE_MCA_odls_base_sigkill_timeout": "0",
}

# Permanent, extinct and bistable cells.
SMALL_STUDY = """\
title = "A small map"
model = "stage-proportional-refuge"
[parameters]
tau = { from = 0.5, to = 20, count = 9, scale = "log" }
p = { from = 0.0, to = 0.9, count = 7 }
[ensemble]
members = 5
[solver]
t_end = 600
"""

# No chunk finishes: unlike an equilibrium, a cycle never allows long steps.
ENDLESS_STUDY = """\
model = "hutchinson"
parameters = { r = 2, tau = { from = 1, to = 2, count = 1200 } }
solver = { t_end = 1e9, max_steps = 2_000_000_000, early_stop = false }
"""


def long_study(members=16, t_end=12000):
    """By default about five seconds of work, so that even a shard of it can be interrupted."""
    return f"""\
model = "stage-proportional-refuge"
[parameters]
tau = {{ from = 2, to = 6, count = 40 }}
p = {{ from = 0.0, to = 0.9, count = 30 }}
[ensemble]
members = {members}
[solver]
t_end = {t_end}
early_stop = false
max_step = 100  # or members at rest would reach the end in a few steps
"""


def launcher(ranks):
    return ["mpirun", "--bind-to", "none", "-n", str(ranks)] if ranks else []


def refugia(*arguments, ranks=0, prefix=(), expect=0, **options):
    """Runs to the end, under mpirun if `ranks` is given, and checks the exit status."""
    options.setdefault("env", ENVIRONMENT)
    done = subprocess.run([*launcher(ranks), *prefix, PROGRAM, *map(str, arguments)], text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE,
                          **options)
    assert done.returncode == expect, done.stderr
    return done


@contextmanager
def started(*arguments, ranks=0):
    """A run in the background, which does not outlive the block."""
    # A killed mpirun of Open MPI 5 leaves a folder that stops the next one with its process id.
    with (tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as session,
          subprocess.Popen([*launcher(ranks), PROGRAM, *map(str, arguments)], text=True,
                           env={**ENVIRONMENT, "PRTE_MCA_prte_tmpdir_base": session},
                           stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                           stderr=subprocess.PIPE) as process):
        try:
            yield process
        finally:
            if process.poll() is None:
                for pid in [*descendants(process.pid), process.pid]:
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)


def read_proc(pid, name):
    """Empty if the process has gone."""
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes()
    except OSError:
        return b""


def descendants(ancestor):
    parents = {int(pid): int(parent) for pid in os.listdir("/proc") if pid.isdigit()
               for parent in read_proc(pid, "stat").rpartition(b")")[2].split()[1:2]}
    found = [ancestor]
    for parent in found:
        found += [pid for pid in parents if parents[pid] == parent]
    return found[1:]


def rank_pids(mpirun):
    """The process of each rank that has started, by rank. MPICH puts a proxy in between."""
    return {int(entry.partition(b"=")[2]): pid for pid in reversed(descendants(mpirun.pid))
            for entry in read_proc(pid, "environ").split(b"\0")
            if entry.startswith((b"OMPI_COMM_WORLD_RANK=", b"PMI_RANK="))}


def wait_until(condition, pause=0.005):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def size_of(path):
    try:
        return os.path.getsize(path)
    except FileNotFoundError:
        return 0


def wait_for_chunks(output, beyond=0):
    """Returns when the journal has grown by more than its opening frames."""
    wait_until(lambda: size_of(f"{output}.journal") > beyond + 20_000)


def variables(path):
    """Every variable at the root, with its stored bytes."""
    with netCDF4.Dataset(path) as result:
        result.set_auto_mask(False)
        return {name: (variable.dimensions, variable.dtype, variable[...].tobytes())
                for name, variable in result.variables.items()}


def assert_identical(path, reference):
    ours, theirs = variables(path), variables(reference)
    assert list(ours) == list(theirs)
    assert [name for name in ours if ours[name] != theirs[name]] == []


def attribute(path, name):
    with netCDF4.Dataset(path) as result:
        return result.getncattr(name)


def busy_seconds(path):
    with netCDF4.Dataset(path) as result:
        return list(result["timing/rank_busy_seconds"][:])


def files_here():
    return sorted(os.listdir())


def require(*commands):
    for command in commands:
        if not shutil.which(command):
            pytest.skip(f"{command} is not installed")


def is_open_mpi():
    version = subprocess.run(["mpirun", "--version"], capture_output=True, text=True, check=True)
    return "Open MPI" in version.stdout


def require_open_mpi():
    if not is_open_mpi():
        pytest.skip("mpirun is not Open MPI's")
