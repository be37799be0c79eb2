"""Figures of a result."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from refugia.dataset import PathLike
from refugia.errors import InputError
from refugia.figures import catalogue, style
from refugia.figures.view import Request
from refugia.output import replacing
from refugia.result import opened
from refugia.selection import At

_LARGEST_PIXELS = 20_000


def plot(
    path: PathLike,
    output: PathLike | None = None,
    *,
    kind: str | None = None,
    variables: Sequence[str] = (),
    x: str | None = None,
    y: str | None = None,
    at: At | None = None,
    claims: Sequence[str] | None = None,
    log: bool = False,
    title: str | None = None,
    size: tuple[float, float] | None = None,
    dpi: int = 300,
) -> Figure:
    """Draw a result, and write the figure to `output` (.png, .svg or .pdf) if one is given.

    The arguments are the options of `refugia-post plot`; `at` is like {"p": 0.3, "tau": (1, 9)}.
    """
    file_format = Path(output).suffix.lower().lstrip(".") if output else "png"
    if file_format not in style.FORMATS:
        raise InputError(f"{output}: a figure's name must end in .png, .svg or .pdf")
    if not 10 <= dpi <= 1200:
        raise InputError(f"dpi must be from 10 to 1200, not {dpi}")
    if size and not all(1 <= side <= _LARGEST_PIXELS / dpi for side in size):
        raise InputError(f"each side must be from 1 to {_LARGEST_PIXELS / dpi:.0f} inches")
    with opened(path) as result:
        request = Request(result, variables, x, y, at or {}, claims, log, title)
        figure = catalogue.draw(kind, request)
    if size:
        figure.set_size_inches(size)
    if output:
        with replacing(output) as scratch:
            scratch.write_bytes(style.render(figure, file_format, dpi))
    return figure
