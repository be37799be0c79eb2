"""The parts of the report that tell of a bifurcation diagram."""

from collections.abc import Iterable, Sequence
from math import isfinite

from refugia import palette
from refugia.diagram import EARLY_ENDS, Branch, Diagram, words
from refugia.page.markup import Markup, header_row, row, section, tag
from refugia.page.mathml import math, symbol


def findings(diagram: Diagram) -> Markup:
    """The program's own words, which also tell what the diagram is known to lack."""
    return section("Findings", tag("pre", diagram.result.attribute("summary")))


def special_points(diagram: Diagram) -> Markup:
    if not diagram.specials:
        return Markup()
    names = diagram.result.parameters
    rows = [
        [words(each.kind, each.criticality), *(f"{each.place[name]:.6g}" for name in names),
         f"{each.period:.6g}" if isfinite(each.period) else "–", str(each.branch)]
        for each in sorted(diagram.specials, key=lambda each: list(each.place.values()))
    ]
    titles = ["Kind", *(math(symbol(name)) for name in names), "Period", "Branch"]
    return section("Special points", _table(titles, rows))


def branches(diagram: Diagram) -> Markup:
    if not diagram.branches:
        return Markup()
    rows = [
        [str(i), _description(diagram, branch),
         _end(diagram, branch.points.start, branch.ends[0]),
         _end(diagram, branch.points.stop - 1, branch.ends[1])]
        for i, branch in enumerate(diagram.branches)
    ]
    return section("Branches", _table(["", "Kind", "From", "To"], rows))


def _description(diagram: Diagram, branch: Branch) -> str:
    absent = diagram.absent(branch)
    return words(branch.kind) + (f" without {', '.join(absent)}" if absent else "")


def _end(diagram: Diagram, point: int, end: str) -> Markup:
    values = diagram.result.parameters_at([point]).items()
    place = ", ".join(f"{name} = {value:.6g}" for name, value in values)
    if end in EARLY_ENDS:
        return tag("span", place, " ", tag("strong", f"(early: {palette.words(end)})"))
    return tag("span", place, " ", tag("span", f"({words(end)})", class_="aside"))


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    table = tag("table", header_row(titles), *map(row, rows), class_="listing")
    return tag("div", table, class_="scrolling")
