"""One workload on one core: Refugia beside a scalar solver and deSolve."""
import io
import sys
from pathlib import Path

import netCDF4
import numpy as np

from .bench import SOURCES, Bench, Command, Cost, instruction_sets, output_of, print_table
from .samples import Finding, Sample
from .workloads import SWEEP, Workload

SIMD_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "auto": "generic"}


def checked_baseline(bench: Bench, sample: Sample) -> Path:
    """The baseline prints only a mean at rest, so its errors are those of scalar/sweep.cpp.

    Stopped in mid-transient, the two must agree far more closely than their tolerance.
    """
    source, stopped = SOURCES / "baseline" / "baseline.cpp", bench.scratch / "stopped.cpp"
    stopped.write_text(source.read_text().replace("t_end = 1000", "t_end = 20")
                       .replace("%.8f", "%.17g"))
    theirs = float(output_of([bench.compile(stopped)]).split()[-1])
    ours = np.loadtxt(io.StringIO(output_of([sample.scalar, 1, 20]))).mean(axis=0)[2]
    if abs(ours - theirs) > 1e-12:
        sys.exit(f"scalar/sweep.cpp no longer takes the baseline's steps: {ours} against {theirs}")
    return bench.compile(source)


def stored_bytes(path: Path) -> dict[str, bytes]:
    with netCDF4.Dataset(path) as result:
        result.set_auto_mask(False)
        return {name: variable[...].tobytes() for name, variable in result.variables.items()}


def print_agreement(pairs: list[tuple[Path, Path]]) -> None:
    contents = [(stored_bytes(one), stored_bytes(other)) for one, other in pairs]
    differing = sorted({name for one, other in contents
                        for name in one if one[name] != other[name]})
    print(f"\nAVX-512 and AVX2 differ in {', '.join(differing)}." if differing else
          f"\nAVX-512 and AVX2 give the same bits in all {len(contents[0][0])} variables.")


def compare(bench: Bench, work: Workload) -> None:
    sample = Sample(bench, work)
    variants = [(simd, early) for early in (False, True) for simd in instruction_sets()]
    results = {(simd, early): bench.scratch / f"{simd}-{early}.nc" for simd, early in variants}
    commands: dict[object, Command] = {
        "scalar": [checked_baseline(bench, sample) if work is SWEEP else sample.scalar]}
    for (simd, early), result in results.items():
        commands[simd, early] = bench.refugia(
            "run", work.study, result, {"solver.early_stop": str(early).lower()}, simd=simd)
    costs, truth = bench.race(commands), sample.by_reference()

    def row(solver: str, cost: Cost, found: Finding) -> list[str]:
        errors = np.abs(found.transient / truth.transient - 1).max(axis=(2, 3))
        return [solver, f"{cost.wall:.3g}", f"{cost.cpu:.3g}",
                f"{costs['scalar'].wall / cost.wall:.2f}", f"{costs['scalar'].cpu / cost.cpu:.2f}",
                f"{np.median(errors):.1e}", f"{errors.max():.1e}",
                work.answer.error(found.answer, truth.answer),
                "" if np.isnan(cost.megabytes) else f"{cost.megabytes:.0f}"]

    members = len(work.histories)
    rows = [row(f"deSolve, scaled from {len(sample.points) * members}", sample.desolve_cost(),
                sample.by_desolve()),
            row("Scalar", costs["scalar"], sample.by_scalar())]
    for (simd, early), result in results.items():
        rows.append(row(f"Refugia, {SIMD_NAMES[simd]}" + (", early stop" if early else ""),
                        costs[simd, early], sample.by_refugia(result, simd)))
    print_table(f"`{work.name}`: {work.title}; {len(work.points) * members:,} trajectories to "
                f"t = {work.t_end:g}",
                ["Solver", "Wall s", "CPU s", "Speed by wall", "Speed by CPU", "Median error",
                 "Worst error", work.answer.title, "MB"], rows)
    if "avx512" in instruction_sets():
        print_agreement([(results["avx512", early], results["avx2", early])
                         for early in (False, True)])
