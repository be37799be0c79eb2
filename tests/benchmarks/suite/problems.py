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


PROBLEMS = [
    Problem("kinks", "Kinks from the start", "-1.5*x(t - 1)", "1", 1, 20, kinked),
    Problem("cycle", "A nonlinear cycle", "-x(t - pi/2)*(2 - x^2 - x(t - pi/2)^2)", "sin(t)",
            np.pi / 2, 50, np.sin),
    Problem("state_lag", "A state-dependent lag",
            "cos(t) - (x - sin(t)) + (x(t - 1 - x^2) - sin(t - 1 - sin(t)^2))/2", "sin(t)", 1, 500,
            np.sin),
    Problem("stiff", "Stiff, with a lag",
            "-1e4*(x - sin(t)) + 5e3*(x(t - 1) - sin(t - 1)) + cos(t)", "sin(t)", 1, 20, np.sin),
]
