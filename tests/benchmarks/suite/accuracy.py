"""Measures error against work beside deSolve, as tables and a figure for docs/accuracy.md."""
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import desolve
from .bench import Bench, open_bench, output_of, parser_for, print_table, read
from .problems import PROBLEMS, Problem

TOLERANCES = [10.0 ** -digits for digits in range(4, 12)]
ATOL_SHARE = 0.01  # of rtol
TIMED_SECONDS = 0.1  # the least for a batch of copies
STYLES = {"Refugia": ("#0072b2", "o"), "deSolve": ("#d55e00", "s")}


@dataclass(frozen=True)
class Measured:
    error: float
    work: int  # Refugia's steps, or deSolve's rate evaluations
    microseconds: float  # of CPU, for one trajectory among many


Curves = dict[str, list[Measured]]


def write_study(folder: Path, problem: Problem, rtol: float) -> Path:
    (folder / "model.toml").write_text(
        f'[parameters]\ncopy = 0\n[states.x]\nkind = "real"\nrate = "{problem.rate}"\n')
    study = folder / "study.toml"
    study.write_text(f"""\
model = "model.toml"
history = [{{ x = "{problem.history}" }}]
output.times = {problem.times.tolist()}
[solver]
t_end = {problem.t_end}
rtol = {rtol}
atol = {rtol * ATOL_SHARE}
early_stop = false
""")
    return study


def by_refugia(bench: Bench, problem: Problem, rtol: float) -> Measured:
    study, result = write_study(bench.scratch, problem, rtol), bench.scratch / "result.nc"
    output_of(bench.refugia("run", study, result))
    steps = int(read(result, "steps"))
    alone = bench.race({"": bench.refugia("solve", study, result)})[""]
    error = problem.error(read(result, "x"))
    # Enough copies to outweigh the noise in the program's start, which is then taken off.
    copies = 32
    while True:
        command = bench.refugia("solve", study, result,
                                {"parameters.copy": f"{{from=0, to=1, count={copies}}}"})
        spent = bench.cost_of(command).cpu - alone.cpu
        if spent > TIMED_SECONDS:
            break
        copies = int(copies * 1.5 * TIMED_SECONDS / max(spent, TIMED_SECONDS / 20))
    repeats = [bench.cost_of(command).cpu - alone.cpu for _ in range(bench.repeats - 1)]
    return Measured(error, steps, 1e6 * min([spent, *repeats]) / (copies - 1))


def by_desolve(bench: Bench, problem: Problem, rtol: float) -> Measured:
    def solve(copies: int) -> desolve.Solved:
        lines = [[float(problem.exact(np.zeros(1))[0]), problem.least_lag]] * copies
        return desolve.solve(bench, problem.name, lines, problem.times, rtol, [rtol * ATOL_SHARE])

    first = solve(3)
    copies = int(np.ceil(TIMED_SECONDS / max(first.cost.cpu, 5e-4)))
    return Measured(problem.error(first.values[0, :, 0]), int(first.evaluations[0]),
                    1e6 * min(solve(copies).cost.cpu for _ in range(bench.repeats)))


def print_curves(problem: Problem, curves: Curves) -> None:
    rows = [[f"{rtol:.0e}", *(text for one in pair for text in (
        f"{one.error:.1e}", f"{one.work:,}", f"{one.microseconds:,.0f}"))]
        for rtol, *pair in zip(TOLERANCES, *curves.values())]
    print_table(f"{problem.title}: `x' = {problem.rate}`, history `{problem.history}`, "
                f"to t = {problem.t_end:.3g}",
                ["rtol", "Refugia: error", "steps", "µs", "deSolve: error", "evaluations", "µs"],
                rows)


def draw(results: list[tuple[Problem, Curves]], path: Path) -> None:
    figure = Figure(figsize=(3 * len(results) + 0.5, 5.6), layout="constrained")
    panels = figure.subplots(2, len(results), sharey=True, squeeze=False)
    for (problem, curves), (by_work, by_time) in zip(results, panels.T):
        for solver, curve in curves.items():
            colour, marker = STYLES[solver]
            style = {"color": colour, "marker": marker, "markersize": 4, "label": solver}
            errors, stages = [one.error for one in curve], 6 if solver == "Refugia" else 1
            by_work.loglog([stages * one.work for one in curve], errors, **style)
            by_time.loglog([one.microseconds for one in curve], errors, **style)
        by_work.set(title=problem.title, xlabel="rate evaluations")
        by_time.set(xlabel="CPU µs a trajectory")
    for panel in panels.flat:
        low, high = np.log10(panel.dataLim.intervalx)
        panel.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
        panel.tick_params(axis="x", which="minor", labelbottom=False)
        panel.grid(color="0.9")
    for panel in panels[:, 0]:
        panel.set_ylabel("greatest error")
    panels[0, 0].legend(loc="lower left")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = parser_for(__doc__, [problem.name for problem in PROBLEMS])
    parser.add_argument("--figure", type=Path, metavar="FILE", help="draw the curves too")
    arguments = parser.parse_args()
    results = []
    with open_bench(arguments) as bench:
        for problem in PROBLEMS:
            if arguments.only and problem.name not in arguments.only:
                continue
            curves = {solver: [measure(bench, problem, rtol) for rtol in TOLERANCES]
                      for solver, measure in [("Refugia", by_refugia), ("deSolve", by_desolve)]}
            print_curves(problem, curves)
            results.append((problem, curves))
    if arguments.figure:
        draw(results, arguments.figure)
