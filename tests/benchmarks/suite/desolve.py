"""R's deSolve, with the models of ../desolve/models.c."""
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .bench import SOURCES, Array, Bench, Cost, output_of


@dataclass(frozen=True)
class Solved:
    values: Array  # by trajectory, time and state
    evaluations: Array
    cost: Cost  # of one trajectory, without R's start


def solve(bench: Bench, model: str, trajectories: Sequence[Iterable[float]], times: Array,
          rtol: float, atol: Sequence[float]) -> Solved:
    """A trajectory is its start and then its parameters, of which the first is the lag."""
    library, output = bench.scratch / "models.so", bench.scratch / "desolve.bin"
    if not library.exists():
        shutil.copy(SOURCES / "desolve" / "models.c", bench.scratch)
        (bench.scratch / "Makevars").write_text("PKG_CFLAGS = -march=native\n")
        output_of(["R", "CMD", "SHLIB", "-o", library.name, "models.c"], folder=bench.scratch)
    lines: list[Iterable[float]] = [times, atol, *trajectories]
    given = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    output_of(["Rscript", SOURCES / "desolve" / "solve.R", library, model, rtol, output], given)
    numbers, count = np.fromfile(output), len(trajectories)
    rows = numbers[2:].reshape(count, -1)
    return Solved(rows[:, 1:].reshape(count, len(times), len(atol)), rows[:, 0],
                  Cost(numbers[0] / count, numbers[1] / count))
