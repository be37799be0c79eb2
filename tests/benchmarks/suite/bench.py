"""Builds, starts and times the programs under test."""
import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import netCDF4
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Command = Sequence[object]
Key = TypeVar("Key")

SOURCES = Path(__file__).resolve().parents[1]
ROOT = SOURCES.parents[1]
ENVIRONMENT = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
PACKAGES = {"g++": "g++", "time": "time", "Rscript": "r-cran-desolve", "mpirun": "openmpi-bin"}


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float = float("nan")


def best(costs: Sequence[Cost]) -> Cost:
    return Cost(min(cost.wall for cost in costs), min(cost.cpu for cost in costs),
                max(cost.megabytes for cost in costs))


def output_of(command: Command, given: str = "", folder: Path | None = None) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, input=given, text=True, capture_output=True, env=ENVIRONMENT,
                          cwd=folder)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stdout[-2000:]}{done.stderr}")
    return done.stdout


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def instruction_sets() -> list[str]:
    """Those of AVX-512 and AVX2 that this machine has, best first, as --simd names them."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    found = [name for name, flag in [("avx512", "avx512vl"), ("avx2", "avx2")] if flag in flags]
    return found or ["auto"]


def read(path: Path, name: str) -> Array:
    """A variable of a result, with NaN where it is missing."""
    with netCDF4.Dataset(path) as result:
        values = result[name][...]
    return np.where(values.mask, np.nan, values.data)


@dataclass(frozen=True)
class Bench:
    program: Path
    scratch: Path
    quick: bool

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 3

    def compile(self, source: Path, flags: Sequence[str] = ("-march=native",)) -> Path:
        program = self.scratch / source.stem
        output_of(["g++", "-std=c++20", "-O3", *flags, source, "-o", program])
        return program

    def refugia(self, action: str, study: Path, result: Path,
                settings: Mapping[str, object] | None = None, threads: int = 1,
                simd: str = "auto") -> Command:
        changes = [f"--set={key}={value}" for key, value in (settings or {}).items()]
        return [self.program, action, study, "-o", result, "--overwrite", "--quiet",
                "--threads", threads, "--simd", simd, *changes]

    def cost_of(self, command: Command) -> Cost:
        # GNU time, because a child of this process would inherit its peak memory.
        report = self.scratch / "memory"
        wall, cpu = time.perf_counter(), children_cpu()
        output_of(["time", "-f", "%M", "-o", report, *command])
        return Cost(time.perf_counter() - wall, children_cpu() - cpu,
                    int(report.read_text()) * 1024 / 1e6)

    def race(self, commands: Mapping[Key, Command]) -> dict[Key, Cost]:
        """The commands take turns, so that a busy spell of the machine favours none."""
        rounds = [{key: self.cost_of(command) for key, command in commands.items()}
                  for _ in range(self.repeats)]
        return {key: best([costs[key] for costs in rounds]) for key in commands}

    def describe(self) -> str:
        name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        desolve = output_of(["Rscript", "-e", "cat(format(packageVersion('deSolve')))"])
        return (f"{name[1] if name else 'Unknown processor'}, {len(os.sched_getaffinity(0))} cores,"
                f" load {os.getloadavg()[0]:.1f} at the start;"
                f" {output_of([self.program, '--version']).splitlines()[0]};"
                f" g++ {output_of(['g++', '-dumpfullversion']).strip()}; deSolve {desolve};"
                f" best of {self.repeats}.")


def parser_for(purpose: str | None, parts: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=purpose)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "refugia", metavar="PATH",
                        help="the program to measure (default: build/refugia)")
    parser.add_argument("--quick", action="store_true", help="no repeats, and smaller samples")
    parser.add_argument("--only", action="append", choices=parts, metavar="NAME",
                        help=f"measure only this part (repeatable): {', '.join(parts)}")
    return parser


@contextmanager
def open_bench(arguments: argparse.Namespace) -> Iterator[Bench]:
    if not arguments.program.is_file():
        sys.exit(f"{arguments.program} does not exist: build it, or name it with --program")
    if absent := [package for tool, package in PACKAGES.items() if not shutil.which(tool)]:
        sys.exit(f"The benchmarks need these packages: {' '.join(absent)}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.program.resolve(), Path(scratch), arguments.quick)
        print(bench.describe(), flush=True)
        yield bench


def print_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    lines = [f"| {' | '.join(row)} |" for row in [heads, *rows]]
    rule = "|---|" + "--:|" * (len(heads) - 1)
    print(f"\n**{title}**\n", lines[0], rule, *lines[1:], sep="\n", flush=True)
