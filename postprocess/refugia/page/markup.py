"""HTML in which text is escaped unless it was built here."""

from collections.abc import Iterable
from html import escape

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
