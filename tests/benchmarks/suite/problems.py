"""Delay equations with exact solutions. Each has a twin of the same name in ../desolve/models.c."""
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import factorial

import numpy as np

from .bench import Array


@dataclass(frozen=True)
class Problem:
    name: str
    title: str
    rate: str
    history: str
    least_lag: float
    t_end: float
    exact: Callable[[Array], Array]

    @property
    def times(self) -> Array:
        return np.linspace(0, self.t_end, 38)[1:]  # 37 is prime, so these miss the breakpoints

    def error(self, values: Array) -> float:
        """The greatest, as a share of the solution's size."""
        exact = self.exact(self.times)
        return float(np.abs(values - exact).max() / np.abs(exact).max())


def kinked(times: Array) -> Array:
    """The method of steps gives an alternating sum, which floating point would ruin."""
    return np.array([float(sum((Fraction(-3, 2) * (Fraction(t) - k + 1)) ** k / factorial(k)
                               for k in range(int(t) + 2))) for t in times])


def self_timed(times: Array) -> Array:
    """Its breakpoints are at 1, at 1 + log(2), and next at 1 + log(8/3)."""
    line, bend = 1 + times, 1 + np.exp(times - 1)
    return np.select([times < 1, bend < 3], [line, bend], 3 - np.log(4 * np.exp(1 - times) - 1))


PROBLEMS = [
    Problem("kinks", "Kinks from the start", "-1.5*x(t - 1)", "1", 1, 20, kinked),
    Problem("cycle", "A nonlinear cycle", "-x(t - pi/2)*(2 - x^2 - x(t - pi/2)^2)", "sin(t)",
            np.pi / 2, 50, np.sin),
    Problem("state_lag", "A state-dependent lag", "x(x - 2)", "1", 0.28, 1.95, self_timed),
    Problem("stiff", "Stiff, with a lag",
            "-1e4*(x - sin(t)) + 5e3*(x(t - 1) - sin(t - 1)) + cos(t)", "sin(t)", 1, 20, np.sin),
]
