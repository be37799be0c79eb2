"""HTML in which text is escaped unless it was built here."""

import base64
from collections.abc import Iterable
from html import escape

from refugia.figures import style

_EMPTY_ELEMENTS = ("img", "meta")


class Markup(str):
    """Text that is already HTML."""


def join(parts: Iterable[str]) -> Markup:
    return Markup("".join(each if isinstance(each, Markup) else escape(each) for each in parts))


def tag(element: str, /, *children: str, **attributes: str) -> Markup:
    """Write class_ for the attribute class, and aria_label for aria-label."""
    settings = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for name, value in attributes.items()
    )
    closing = "" if element in _EMPTY_ELEMENTS else f"</{element}>"
    return Markup(f"<{element}{settings}>{join(children)}{closing}")


def section(title: str, *children: str) -> Markup:
    return tag("section", tag("h2", title), *children, id=title.lower().replace(" ", "-"))


def header_row(titles: Iterable[str]) -> Markup:
    return tag("tr", *(tag("th", title) for title in titles))


def row(cells: Iterable[str]) -> Markup:
    return tag("tr", *(tag("td", cell) for cell in cells))


def with_commas(parts: Iterable[str]) -> Markup:
    return join([piece for part in parts for piece in (", ", part)][1:])


def command_line(text: str) -> Markup:
    return tag("pre", text, class_="command")


def prose(text: str) -> Markup:
    """A user's title or description, in which $...$ is mathematics, as it is in figures."""
    return join(_picture(part) if i % 2 else part
                for i, part in enumerate(style.split_mathematics(text)))


def _picture(tex: str) -> Markup:
    drawing, height, depth = style.drawn_mathematics(tex)
    return tag("img", src=f"data:image/svg+xml;base64,{base64.b64encode(drawing).decode('ascii')}",
               alt=tex, style=f"height: {height:.3f}em; vertical-align: {-depth:.3f}em")
