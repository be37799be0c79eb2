"""What each solver makes of the same few points of a workload."""
import io
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from . import desolve, reference
from .bench import SOURCES, Array, Bench, Cost, best, output_of, read
from .workloads import Workload


@dataclass(frozen=True)
class Finding:
    transient: Array  # by point, member, time and state
    answer: Array  # by point


class Sample:
    def __init__(self, bench: Bench, work: Workload) -> None:
        self.bench, self.work = bench, work
        # Odd, so that the points spread over both axes of a grid with even sides.
        self.stride = (len(work.points) // (6 if bench.quick else 16) + 5) | 1
        self.points = work.points[::self.stride]
        self.early = np.linspace(0, work.transient, 51)[1:]
        self.late = work.answer.times(work.t_end)
        self.times = np.concatenate([self.early, self.late])
        self.scalar = bench.compile(SOURCES / "scalar" / f"{work.name}.cpp")

    def split(self, values: Array) -> tuple[Array, Array]:
        """Trajectories into their transients and the traces that the answer needs."""
        values = values.reshape(len(self.points), -1, *values.shape[-2:])
        transient, trace = np.split(values, [len(self.early)], axis=2)
        return transient[..., :len(self.work.states)], trace

    def finding(self, values: Array) -> Finding:
        transient, trace = self.split(values)
        return Finding(transient, self.work.answer.of_trace(trace, self.work.t_end))

    def scalar_rows(self, times: Array, *limits: float) -> Array:
        """By point and member: the result, then the states at each time."""
        text = output_of([self.scalar, self.stride, *limits], " ".join(map(str, times)))
        rows = np.loadtxt(io.StringIO(text)).reshape(-1, len(self.work.histories),
                                                     3 + len(times) * len(self.work.states))
        if len(rows) != len(self.points) or not np.allclose(rows[:, 0, :2], self.points):
            sys.exit(f"scalar/{self.work.name}.cpp and {self.work.study} sweep different points")
        return rows[..., 2:]

    def by_scalar(self) -> Finding:
        rows = self.scalar_rows(self.times)
        values = rows[..., 1:].reshape(-1, len(self.times), len(self.work.states))
        if self.work.equations.has_tangent:
            return Finding(self.split(values)[0], rows[..., 0].mean(axis=1))
        return self.finding(values)

    def by_reference(self) -> Finding:
        work = self.work
        constants = np.repeat([work.constants(*point) for point in self.points],
                              len(work.histories), axis=0).T
        values = reference.trajectories(
            lambda now, lagged: work.equations.rates(now, lagged, constants[1:]),
            np.tile(work.histories.T, len(self.points)),
            np.where(constants[0] > 0, constants[0], work.t_end / 50),
            self.early if work.equations.has_tangent else self.times)
        if not work.equations.has_tangent:
            return self.finding(values)
        # An exponent's error is that of a finite average, so its reference is a longer run.
        longer = self.scalar_rows(np.empty(0), 10 * work.t_end, work.rtol / 10)
        return Finding(self.split(values)[0], longer[..., 0].mean(axis=1))

    def by_refugia(self, result: Path, simd: str) -> Finding:
        """The answer comes from the timed run's result, and the transient from `solve`."""
        work, solved = self.work, self.bench.scratch / "solved.nc"
        output_of(self.bench.refugia(
            "solve", work.study, solved,
            {"solver.t_end": work.transient, "output.times": self.early.tolist()}, simd=simd))
        shape = (len(work.points), len(work.histories), len(self.early))
        transient = np.stack([read(solved, state).reshape(shape)[::self.stride]
                              for state in work.states], axis=-1)
        return Finding(transient, work.answer.of_result(result)[::self.stride])

    def run_desolve(self, times: Array) -> desolve.Solved:
        work = self.work
        tangent = [1.0] * work.equations.has_tangent
        lines = [[*start, *tangent, lag, start[0], *others]
                 for lag, *others in (work.constants(*point) for point in self.points)
                 for start in work.histories]
        # As in the scalar solver, the tangent does not set the step.
        atol = [work.atol] * len(work.states) + [1e200] * len(tangent)
        return desolve.solve(self.bench, work.equations.name, lines, times, work.rtol, atol)

    def by_desolve(self) -> Finding:
        return self.finding(self.run_desolve(self.times).values)

    def desolve_cost(self) -> Cost:
        """Scaled to the whole study, and with no output but at the end."""
        end, count = np.array([self.work.t_end]), len(self.work.points) * len(self.work.histories)
        one = best([self.run_desolve(end).cost for _ in range(self.bench.repeats)])
        return Cost(one.wall * count, one.cpu * count)
