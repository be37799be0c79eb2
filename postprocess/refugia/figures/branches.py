"""The equilibria and the orbit diagram of a `refugia run`, against one parameter."""

import numpy as np
from matplotlib.figure import Figure

from refugia import palette
from refugia.errors import InputError
from refugia.figures.frame import graph, require_axes
from refugia.figures.labels import label
from refugia.figures.maps import leading_flag, leading_measure, strip
from refugia.figures.sheet import Sheet
from refugia.figures.view import Request, View
from refugia.result import Result


def equilibria(request: Request) -> Figure:
    view = require_axes(View(request, 1))
    states = [name for name in request.states() if f"{name}_equilibrium" in view.result]
    if not states:
        raise InputError("the result holds no equilibrium of these states")
    size = (5.4, 3) if len(states) == 1 else (2.7, 2)
    sheet = Sheet(request, len(states), size, columns=3 if len(states) == 3 else 2)
    panels = sheet.panels
    root = view.read("root_real") if "root_real" in view.result else np.array(np.nan)
    handles = []
    for panel, state in zip(panels, states):
        values = view.read(f"{state}_equilibrium")
        for name, where, look in (
            ("stable", root < 0, {"color": palette.MEASURED}),
            ("unstable", root >= 0, {"color": palette.SERIES[1], "linestyle": "--"}),
            ("stability unknown", np.isnan(root), {"color": palette.MEANINGS["undecided"]}),
        ):
            if (where & np.isfinite(values)).any():
                handles += graph(panel, view, np.where(where, values, np.nan), label=name, **look)
        view.label_axes(panel, short=len(states) > 1)
        panel.set(ylabel=label(view.result, f"{state}_equilibrium"),
                  yscale="log" if request.log else "linear")
    return sheet.finish(view.note(), handles)


def state_with_maxima(result: Result) -> str | None:
    return next((name for name in result.states if f"{name}_maxima" in result), None)


def orbit(request: Request) -> Figure:
    """The local maxima of a state, over its largest exponent, the attractor and the verdict."""
    view = require_axes(View(request, 1))
    state = state_with_maxima(view.result)
    heights = [3, 1.1] + [0.22, 0.22] * view.is_curve
    sheet = Sheet(
        request, len(heights), (6, float(np.mean(heights))), sharex=True, height_ratios=heights
    )
    panels = sheet.panels
    view.label_axes(panels[-1])
    x = view.coordinate(view.axes[0])
    at_rest = view.having("attractor_kind", "equilibrium")
    rests = np.where(at_rest, view.read(f"attractor_{state}_limsup"), np.nan)
    maxima = np.column_stack([view.read(f"{state}_maxima"), rests])
    panels[0].plot(
        np.repeat(x, maxima.shape[1]), maxima.ravel(), "o", color=palette.INK, markeredgewidth=0,
        markersize=float(np.clip(300 / len(x), 0.6, 2.5)), rasterized=True,
    )
    panels[0].set(ylabel=label(view.result, f"{state}_maxima"),
                  yscale="log" if request.log else "linear")
    graph(panels[1], view, view.read(leading_measure(view, "lyapunov")), color=palette.MEASURED,
          linewidth=0.9)
    panels[1].axhline(0, color=palette.INK, linewidth=0.5)
    panels[1].set_ylabel("Lyapunov\nexponent")
    handles = [handle for panel, flag in zip(panels[2:], (leading_flag(view.result), "verdict"))
               for handle in strip(panel, view, flag)]
    return sheet.finish(view.note(), handles)
