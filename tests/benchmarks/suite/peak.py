"""How far the sweep is from the core's arithmetic peak."""
from .bench import SOURCES, Bench, Cost, output_of, print_table

# What a Dormand-Prince step of the sweep's model needs. A division counts 1 and a multiply-add 2;
# step control, searches, diagnostics and output count nothing.
OPERATIONS = sum({
    "stage values": 2 * (20 + 14 + 12),
    "rates": 6 * 11,
    "lagged values": 5 * 13,
    "error estimate": 2 * 15,
    "dense output of the lagged state": 19,
}.values())

FLAGS: dict[str, list[str]] = {"avx512": ["-mavx512f"], "avx2": ["-mavx2", "-mfma"], "auto": []}


def peak_of(bench: Bench, simd: str) -> float:
    program = bench.compile(SOURCES / "scalar" / "peak.cpp", FLAGS[simd])
    return max(float(output_of([program]).split()[0]) for _ in range(bench.repeats))


def print_peak(bench: Bench, runs: list[tuple[str, str, float, Cost]]) -> None:
    """A run is its name, its instruction set, its steps and its cost."""
    rows = []
    for name, simd, steps, cost in runs:
        achieved, peak = steps * OPERATIONS / cost.cpu, peak_of(bench, simd)
        rows.append([name, f"{steps:,.0f}", f"{cost.cpu / steps * 1e9:.1f}",
                     f"{achieved / 1e9:.1f}", f"{peak / 1e9:.1f}", f"{achieved / peak:.0%}"])
    print_table(f"`sweep` against the core's peak, at {OPERATIONS} operations a step",
                ["Instructions", "Steps", "CPU ns a step", "GFLOP/s", "Peak GFLOP/s", "Share"],
                rows)
