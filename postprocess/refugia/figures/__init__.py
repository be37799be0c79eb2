"""Figures of a result."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refugia.coexistence import with_coexistence
from refugia.dataset import PathLike, Source
from refugia.diagram import Diagram
from refugia.errors import InputError
from refugia.figures import catalogue, style
from refugia.figures.view import Request
from refugia.filling import as_map
from refugia.output import replacing
from refugia.result import opened
from refugia.selection import checked_at, parse_names

_LARGEST_PIXELS = 20_000


def plot(
    path: Source,
    output: PathLike | None = None,
    *,
    kind: str | None = None,
    variables: str | Sequence[str] = (),
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, Any] | None = None,
    claims: str | Sequence[str] | None = None,
    log: bool = False,
    title: str | None = None,
    size: tuple[float, float] | None = None,
    dpi: int = 300,
    ax: Axes | Sequence[Axes] | None = None,
    curves: Source | None = None,
) -> Figure:
    """Draw a result or its Dataset, and write the figure to `output` if one is given.

    The arguments are the options of `refugia-post plot`; `at` is like {"p": 0.3, "tau": (1, 9)}.
    `ax` is a subplot of your own figure, which is divided if need be, or one for each panel.
    `curves` is a result of `trace` in two parameters, to lay over a map.
    """
    file_format = Path(output).suffix.lower().lstrip(".") if output else "png"
    if file_format not in style.FORMATS:
        raise InputError(f"{output}: a figure's name must end in .png, .svg, .pdf or .eps")
    if not 10 <= dpi <= 1200:
        raise InputError(f"dpi must be from 10 to 1200, not {dpi}")
    if size and (np.shape(size) != (2,) or not all(1 <= s <= _LARGEST_PIXELS / dpi for s in size)):
        raise InputError(f"size is two sides, each from 1 to {_LARGEST_PIXELS / dpi:.0f} inches")
    axes = [] if ax is None else list(np.array(ax, dtype=object).flat)
    if not all(isinstance(each, Axes) for each in axes):
        raise InputError(f"ax must be matplotlib's Axes, or a list of them, not {ax!r}")
    if axes and size:
        raise InputError("with ax, the size is that of your own figure: leave out size")
    with opened(path) as result, nullcontext() if curves is None else opened(curves) as traced:
        if traced and not (traced.is_trace and result.is_sweep):
            raise InputError("to lay curves over a map, give the result of `refugia run` first, "
                             "and that of `refugia trace` second")
        at = checked_at(at)
        request = Request(
            as_map(with_coexistence(result), at), parse_names(variables), x, y, at,
            None if claims is None else parse_names(claims), log, title, size, axes,
            Diagram(traced) if traced else None,
        )
        figure = catalogue.draw(kind, request)
    if output:
        with replacing(output) as scratch:
            scratch.write_bytes(style.render(figure, file_format, dpi))
    return figure
