"""Steps that most kinds of figure take."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from refugia.dataset import Array
from refugia.errors import InputError
from refugia.figures.view import View


def require_axes(view: View) -> View:
    if not view.axes:
        raise InputError("this figure needs a parameter that varies. For one point, try bounds.")
    return view


def graph(panel: Axes, view: View, values: Array, **look: Any) -> list[Any]:
    """Values against the view's first axis: a line if it is a curve, else dots."""
    x = view.coordinate(view.axes[0])
    if not view.is_curve:
        dots = {"linestyle": "none", "marker": "o", "markersize": 1.5 if len(x) > 500 else 3,
                "markeredgewidth": 0, "rasterized": True}
        return list(panel.plot(x, values, **{**look, **dots}))
    known = np.pad(np.isfinite(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line would not show these
    panel.plot(x[alone], values[alone], ".", color=look["color"], markersize=3)
    return list(panel.plot(x, values, **look)) if known.any() else []
