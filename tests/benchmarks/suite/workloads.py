"""The four kinds of work. Axes, histories and tolerances are read from their studies."""
import itertools
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from . import answers
from .bench import SOURCES, Array


@dataclass(frozen=True)
class Equations:
    name: str  # in ../desolve/models.c
    rates: Callable[[Array, Array, Array], Array]  # of the states, the lagged states, the constants
    has_tangent: bool = False


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    study: Path
    equations: Equations
    constants: Callable[[float, float], list[float]]  # at a point: the lag or 0, then the others
    atol: float  # of the scalar solver and deSolve
    transient: float  # trajectories are compared up to this time
    answer: answers.Answer

    @cached_property
    def keys(self) -> dict[str, Any]:
        return tomllib.loads(self.study.read_text())

    @cached_property
    def points(self) -> Array:
        axes = [np.linspace(axis["from"], axis["to"], axis["count"])
                for axis in self.keys["parameters"].values() if isinstance(axis, dict)]
        return np.array(list(itertools.product(*axes)))

    @property
    def histories(self) -> Array:
        return np.array([list(history.values()) for history in self.keys["history"]], dtype=float)

    @property
    def states(self) -> list[str]:
        return list(self.keys["history"][0])

    @property
    def t_end(self) -> float:
        return float(self.keys["solver"]["t_end"])

    @property
    def rtol(self) -> float:
        return float(self.keys["solver"]["rtol"])


def li(now: Array, lagged: Array, constants: Array) -> Array:
    (x, y), (recruitment, q, k, d) = now, constants
    eaten = q * x * y / (q * x + y)
    return np.array([recruitment * lagged[0] - x * x - eaten, k * eaten - d * y])


def mackey_glass(now: Array, lagged: Array, constants: Array) -> Array:
    return np.array(0.2 * lagged / (1 + lagged ** constants[0]) - 0.1 * now)


def hassell_varley(now: Array, lagged: Array, constants: Array) -> Array:
    (x, y), (m, gamma) = now, constants
    exposed = np.maximum(x - m, 0)
    intake = 1.5 * exposed / (y ** gamma + exposed)
    return np.array([x * (1 - x / 20) - intake * y, y * (0.3 * intake - 0.2)])


SWEEP = Workload(
    "sweep", "Li's model coming to rest", SOURCES / "baseline" / "sweep.toml", Equations("li", li),
    lambda p, tau: [tau, 3 * np.exp(-0.2 * tau), 1 - p, 0.8, 0.3],
    atol=1e-12, transient=50, answer=answers.Rest())

WORKLOADS = [
    SWEEP,
    Workload(
        "chaos", "Mackey-Glass, with the largest exponent", SOURCES / "studies" / "chaos.toml",
        Equations("mackey_glass", mackey_glass, has_tangent=True), lambda n, tau: [tau, n],
        atol=0, transient=200, answer=answers.Exponent()),
    Workload(
        "cycles", "Hassell-Varley with a refuge", SOURCES / "studies" / "cycles.toml",
        Equations("hassell_varley", hassell_varley), lambda m, gamma: [0, m, gamma],
        atol=0, transient=100, answer=answers.Peak()),
    Workload(
        "bistable", "Li's model where the history decides", SOURCES / "studies" / "bistable.toml",
        Equations("li", li), lambda alpha, tau: [tau, alpha * np.exp(-0.2 * tau), 0.9, 0.2, 0.1],
        atol=0, transient=100, answer=answers.Fate()),
]
