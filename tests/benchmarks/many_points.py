#!/usr/bin/python3
"""Time, memory and disk of ever larger sweeps with a short t_end, on two ranks.

usage: many_points.py [POINTS...]     (1000000 and 10000000 by default; REFUGIA names the program)
The files, about 0.3 kB a point, go to TMPDIR and are deleted.
"""
import os
import re
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from harness import rank_pids, read_proc, size_of, started  # noqa: E402

STUDY = """\
model = "hutchinson"
[parameters]
r = {{ from = 0.5, to = 1.5, count = {rows} }}
tau = {{ from = 0.5, to = 1, count = 1000 }}
[ensemble]
members = 1
[solver]
t_end = 2
"""


def peak_megabytes(pid):
    found = re.search(rb"VmHWM:\s*(\d+)", read_proc(pid, "status"))
    return int(found[1]) * 1024 / 1e6 if found else 0


def cpu_seconds():
    return os.times().children_user + os.times().children_system


def main_thread_seconds(pid):
    fields = read_proc(pid, f"task/{pid}/stat").rpartition(b")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK") if fields else 0


def measure(points):
    Path("s.toml").write_text(STUDY.format(rows=points // 1000))
    start, cpu_before = time.monotonic(), cpu_seconds()
    peaks, pids, journal, scheduling, leading = [0, 0], {}, 0, 0, 0
    with started("run", "s.toml", "-o", "r.nc", "--threads", 1, "--quiet", ranks=2) as run:
        while run.poll() is None:
            pids = pids if len(pids) == 2 else rank_pids(run)
            for rank, pid in pids.items():
                peaks[rank] = max(peaks[rank], peak_megabytes(pid))
            journal = max(journal, size_of("r.nc.journal"))
            leading = max(leading, main_thread_seconds(pids.get(0)))
            if not size_of("r.nc.partial") + size_of("r.nc"):
                scheduling = leading
            time.sleep(0.05)
        assert run.returncode == 0, run.stderr.read()
    print(f"{points:,} points: {time.monotonic() - start:.1f} s; {cpu_seconds() - cpu_before:.1f}"
          f" CPU s, of which {scheduling:.2f} scheduling and {leading - scheduling:.2f} writing;"
          f" ranks {peaks[0]:.0f} and {peaks[1]:.0f} MB; journal {journal / 1e6:.0f} MB,"
          f" result {size_of('r.nc') / 1e6:.0f} MB", flush=True)
    os.remove("r.nc")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for count in sys.argv[1:] or [1_000_000, 10_000_000]:
            measure(int(count))
