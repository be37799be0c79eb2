"""How far the sweep is from the core's arithmetic peak."""
from .bench import SOURCES, Bench, instruction_sets, output_of, print_table, read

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


def against_peak(bench: Bench) -> None:
    # A limit on the step, though never reached, keeps members at rest from taking implicit ones.
    result, explicit = bench.scratch / "peak.nc", {"solver.max_step": 100}
    study = SOURCES / "baseline" / "sweep.toml"
    costs = bench.race({simd: bench.refugia("run", study, result, explicit, simd=simd)
                        for simd in instruction_sets()})
    steps, rows = read(result, "steps").sum(), []
    for simd, cost in costs.items():
        achieved, peak = steps * OPERATIONS / cost.cpu, peak_of(bench, simd)
        rows.append([simd, f"{steps:,.0f}", f"{cost.cpu:.3f}", f"{cost.cpu / steps * 1e9:.1f}",
                     f"{achieved / 1e9:.1f}", f"{peak / 1e9:.1f}", f"{achieved / peak:.0%}"])
    print_table(f"`peak`: `sweep` with explicit steps only, at {OPERATIONS} operations a step",
                ["Instructions", "Steps", "CPU s", "CPU ns a step", "GFLOP/s", "Peak GFLOP/s",
                 "Share"], rows)
