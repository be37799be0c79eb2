"""The long-run answer that each study is run for, at each point, and how far it is off.

A trace goes by point, member, time and state, at the times that the answer asked for.
"""
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from .bench import Array, read


class Answer(ABC):
    title: str

    def times(self, t_end: float) -> Array:
        return np.array([t_end])

    @abstractmethod
    def of_trace(self, trace: Array, t_end: float) -> Array: ...

    @abstractmethod
    def of_result(self, result: Path) -> Array: ...

    def error(self, found: Array, truth: Array) -> str:
        return f"{np.max(np.abs(found / truth - 1)):.0e}"


class Rest(Answer):
    title = "Error of the bounds"

    def of_trace(self, trace: Array, t_end: float) -> Array:
        last = trace[:, :, -1, 0]
        return np.stack([last.min(axis=1), last.max(axis=1)], axis=1)

    def of_result(self, result: Path) -> Array:
        return np.stack([read(result, f"x_m_{end}").ravel() for end in ("liminf", "limsup")], 1)


class Peak(Answer):
    title = "Error of the peak"

    def times(self, t_end: float) -> Array:
        return np.linspace(t_end - 100, t_end, 5001)

    def of_trace(self, trace: Array, t_end: float) -> Array:
        """The top of the parabola through the greatest sample and its neighbours."""
        prey = trace[..., 0]
        top = prey[..., 1:-1].argmax(axis=-1)[..., None]
        left, middle, right = (np.take_along_axis(prey, top + i, -1) for i in range(3))
        turns = (middle >= left) & (middle >= right)
        peaks = middle + turns * (right - left) ** 2 / (8 * (2 * middle - left - right))
        return np.array(peaks.max(axis=(1, 2)))

    def of_result(self, result: Path) -> Array:
        return read(result, "x_limsup").ravel()


class Fate(Answer):
    title = "Points with a wrong basin"

    def of_trace(self, trace: Array, t_end: float) -> Array:
        return np.array(np.mean(trace[:, :, -1, 0] < 1e-12, axis=1))

    def of_result(self, result: Path) -> Array:
        return read(result, "x_m_extinct").ravel()

    def error(self, found: Array, truth: Array) -> str:
        return f"{np.sum(found != truth)} of {len(truth)}"


class Exponent(Answer):
    title = "Error of the exponent"
    window = np.linspace(-30, 0, 16)

    def times(self, t_end: float) -> Array:
        return np.concatenate([t_end / 10 + self.window, t_end + self.window])

    def of_trace(self, trace: Array, t_end: float) -> Array:
        """From a second state that is a tangent, never renormalised."""
        early, late = (np.linalg.norm(part, axis=-1) for part in np.split(trace[..., 1], 2, -1))
        return np.array(np.log(late / early).mean(axis=1) / (0.9 * t_end))

    def of_result(self, result: Path) -> Array:
        return read(result, "lyapunov").ravel()

    def error(self, found: Array, truth: Array) -> str:
        missing = np.isnan(found).sum()
        spread = np.sqrt(np.nanmean((found - truth) ** 2))
        return f"{spread:.0e}" + (f" ({missing} missing)" if missing else "")
