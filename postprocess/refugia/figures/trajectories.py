"""Time series and phase portraits of one point of `refugia solve`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from refugia import blocks, palette
from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures import style
from refugia.figures.frame import finish
from refugia.figures.labels import label
from refugia.figures.view import Request, View
from refugia.selection import evenly

_MOST_MEMBERS = 64
_MOST_VALUES = 1_000_000


class _Trajectories:
    def __init__(self, request: Request) -> None:
        self.result = result = request.result
        self.view = View(request, 0)
        self.member_count, time_count = (result.data.sizes[name] for name in ("member", "time"))
        self.members = np.arange(min(self.member_count, _MOST_MEMBERS))
        self.instants = evenly(np.arange(time_count), _MOST_VALUES // len(self.members))
        self.time = blocks.gather(result["time"], [self.instants])
        self.named = len(self.members) <= len(palette.SERIES)

    def read(self, state: str) -> Array:
        return self.view.read(state, [self.members, self.instants])

    def look(self, member: int) -> dict[str, Any]:
        marker = {"marker": "o", "markersize": 3} if len(self.time) < 30 else {}
        if self.named:
            return {"color": palette.SERIES[member], "linewidth": 1.0, **marker}
        return {"color": palette.MEASURED, "linewidth": 0.6, "alpha": 0.5, **marker}

    def legend(self) -> list[Any]:
        if not self.named or len(self.members) == 1:
            return []
        failed = ~self.view.having("failure", "none") if "failure" in self.result else None
        return [
            Line2D([], [], **self.look(member), label=f"history {member + 1}"
                   + (" (failed)" if failed is not None and failed[member] else ""))
            for member in self.members
        ]

    def note(self) -> str:
        parts = [self.view.note()]
        if len(self.members) < self.member_count:
            parts.append(f"{len(self.members)} of {self.member_count:,} histories")
        return ", ".join(filter(None, parts))


def series(request: Request) -> Figure:
    paths = _Trajectories(request)
    states = request.states()
    figure, panels = style.panels(len(states), (5.4, 2.4 if len(states) == 1 else 1.2), sharex=True)
    for panel, state in zip(panels, states):
        for member, values in enumerate(paths.read(state)):
            panel.plot(paths.time, values, **paths.look(member))
        panel.set_ylabel(style.symbol(state))
        panel.margins(x=0)
        if request.log:
            panel.set_yscale("log", nonpositive="mask")
    panels[-1].set_xlabel("time, $t$")
    figure.align_ylabels()
    return finish(figure, request, paths.note(), paths.legend())


def phase(request: Request) -> Figure:
    paths = _Trajectories(request)
    result = request.result
    dynamic = [name for name in result.states if "rate" in result.model["states"][name]]
    states = request.state_axes(request.states() if request.variables else dynamic)
    figure, (panel,) = style.panels(1, (4.4, 3.5))
    if len(states) == 2:
        x, y = map(paths.read, states)
        panel.set(xlabel=label(result, states[0]), ylabel=label(result, states[1]))
    else:
        x = paths.read(states[0])
        lag = _embedding_lag(paths)
        y = np.array([np.interp(paths.time - lag, paths.time, row, left=np.nan) for row in x])
        name = style.symbol(states[0])
        panel.set(xlabel=f"{name}$(t)$", ylabel=f"{name}$(t - {lag:.4g})$")
    for member in paths.members:
        look = paths.look(member)
        panel.plot(x[member], y[member], **{**look, "linewidth": 0.7})
        known = np.flatnonzero(np.isfinite(x[member] + y[member]))
        for end, fill in ((known[:1], "white"), (known[-1:], palette.INK)):
            panel.plot(x[member, end], y[member, end], "o", color=look["color"], markersize=4,
                       markerfacecolor=fill, zorder=3)
    if request.log:
        panel.set_xscale("log", nonpositive="mask")
        panel.set_yscale("log", nonpositive="mask")
    ends = [
        Line2D([], [], marker="o", linestyle="none", color=palette.INK, markerfacecolor=fill,
               markersize=4, label=text)
        for text, fill in (("start", "white"), ("end", palette.INK))
    ]
    return finish(figure, request, paths.note(), [*paths.legend(), *ends])


def _embedding_lag(paths: _Trajectories) -> float:
    """A lone state is drawn against its own past: by tau if there is one, else a quarter turn."""
    if len(paths.time) < 3:
        raise InputError("a phase portrait of one state needs more output times")
    result = paths.result
    fixed = result.study.get("parameters", {}).get("tau")
    tau = result.parameters_at([index[0] for index in paths.view.shown]).get("tau", fixed)
    span = float(paths.time[-1] - paths.time[0])
    if isinstance(tau, int | float) and 0 < tau < span / 2:
        return float(tau)
    turns = np.count_nonzero(np.diff(np.diff(paths.read(result.states[0])[0]) > 0))
    return span / max(2 * turns, 20)
