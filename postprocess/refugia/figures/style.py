"""The look that all figures share: type, labels, panels and legends."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from refugia import palette

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.labelsize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "figure.titlesize": 10,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "hatch.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "text.usetex": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "refugia",
}

# No dates, so that redrawing a figure gives the same file.
FORMATS: dict[str, dict[str, Any]] = {
    "png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None},
}

_GREEK = frozenset(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split()
)
_NAME = re.compile(r"([A-Za-z]+)(?:_?([0-9]+)|_([A-Za-z0-9]{1,3}))?(_star)?")


def plain(text: str) -> str:
    """A user's text, which matplotlib must not take for mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("$", r"\$")


def symbol(name: str) -> str:
    """A name as a paper would set it: tau1 as a Greek letter with a subscript."""
    match = _NAME.fullmatch(name)
    if not match or (len(match[1]) > 1 and match[1] not in _GREEK):
        return plain(name)
    letter = f"\\{match[1]}" if match[1] in _GREEK else match[1]
    subscript = match[2] or match[3]
    return f"${letter}{f'_{{{subscript}}}' if subscript else ''}{'^*' if match[4] else ''}$"


def panels(
    count: int, size: tuple[float, float], columns: int = 1, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each of about `size` inches."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns + 0.6, size[1] * rows + 1), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in grid[count:]:
        spare.remove()
    return figure, grid[:count]


def panel_inches(panel: Axes) -> tuple[float, float]:
    """Roughly, since the layout is settled only when the figure is drawn."""
    width, height = panel.get_position().size * panel.figure.get_size_inches()
    return width, height


def add_title(figure: Figure, title: str, note: str) -> None:
    """`note` says which part of the result is shown, and is already typeset."""
    width = int(figure.get_figwidth() * 12)
    lines = textwrap.wrap(title, width, max_lines=3)
    text = "\n".join([*map(plain, lines), *([note] if note else [])])
    if text:
        figure.suptitle(text)


def swatches(meanings: Iterable[str], colours: Iterable[str] | None = None) -> list[Any]:
    names = list(meanings)
    return [
        Patch(facecolor=colour, edgecolor=palette.INK, linewidth=0.4,
              label=plain(palette.words(name)))
        for name, colour in zip(names, colours or palette.flag_colours(names))
    ]


def add_legend(figure: Figure, handles: Sequence[Any]) -> None:
    """One legend beneath all panels, with each label once."""
    unique = list({handle.get_label(): handle for handle in handles}.values())
    if not unique:
        return
    labels = [handle.get_label() for handle in unique]
    rows = next(
        (rows for rows in range(1, len(labels))
         if _legend_inches(labels, rows) < figure.get_figwidth()),
        len(labels),
    )
    figure.legend(unique, labels, loc="lower center", ncols=math.ceil(len(labels) / rows),
                  columnspacing=1.4)
    # Constrained layout makes room for a figure's legend only from matplotlib 3.7 on.
    room = 0.08 + 0.17 * rows
    figure.set_figheight(figure.get_figheight() + room)
    share = room / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))


def _legend_inches(labels: Sequence[str], rows: int) -> float:
    """An estimate of a legend's width."""
    lengths = np.array([len(re.sub(r"[$\\{}^_]", "", label)) for label in labels])
    columns = np.array_split(lengths, math.ceil(len(labels) / rows))
    return float(sum(0.47 + 0.058 * column.max() for column in columns))


def render(figure: Figure, file_format: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(SETTINGS):
        figure.savefig(buffer, format=file_format, dpi=dpi, metadata=FORMATS[file_format])
    return buffer.getvalue()
