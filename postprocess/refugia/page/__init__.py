"""The report: one web page that needs no other file and no network."""

import base64
import hashlib
import json
from importlib import resources

from refugia.coexistence import with_coexistence
from refugia.dataset import PathLike, Source
from refugia.diagram import Diagram
from refugia.errors import InputError
from refugia.filling import as_map
from refugia.output import replacing
from refugia.page import bifurcations, equations, rounds, sections
from refugia.page.explorer import DEFAULT_CELLS, explorer_data
from refugia.page.markup import Markup, tag
from refugia.page.tally import Audit, audit
from refugia.result import Result, opened

_NOTHING_FROM_OUTSIDE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def report(path: Source, output: PathLike, *, cells: int = DEFAULT_CELLS) -> None:
    """Write a result's report. Its interactive map is thinned to at most `cells` cells."""
    if cells < 4:
        raise InputError(f"the map needs at least 4 cells, not {cells}")
    with opened(path) as result, replacing(output) as scratch:
        scratch.write_text(_page(with_coexistence(result), cells), "utf-8", errors="replace")


def _page(result: Result, cells: int) -> str:
    has_map = result.is_sweep and result.point_count > 1
    audits = [audit(result, claim) for claim in result.claims]
    drawn = as_map(result)
    body = [
        sections.heading(result),
        rounds.search_findings(result, audits),
        equations.model(result),
        *(_of_diagram(Diagram(result)) if result.is_trace else _of_points(drawn, audits, has_map)),
        sections.provenance(result),
    ]
    script = _asset("explorer.js")
    if has_map:
        # Escaped so that no text in the data can close its element.
        data = json.dumps(explorer_data(drawn, cells), separators=(",", ":"), allow_nan=False)
        body += [
            tag("script", Markup(data.replace("<", "\\u003c")), type="application/json", id="data"),
            tag("script", script),
        ]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode("ascii")
    policy = f"{_NOTHING_FROM_OUTSIDE}; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", result.title),
        tag("style", _asset("report.css")),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", *body), lang="en") + "\n"


def _of_points(drawn: Result, audits: list[Audit], has_map: bool) -> list[Markup]:
    result = drawn.points
    return [
        sections.findings_list(result, audits),
        sections.interactive_map() if has_map else sections.single_point(result),
        rounds.refinement(result),
        sections.explanations(result),
        sections.claims_table(result, audits),
        sections.gallery(drawn),
    ]


def _of_diagram(diagram: Diagram) -> list[Markup]:
    return [
        bifurcations.findings(diagram), sections.gallery(diagram.result),
        bifurcations.special_points(diagram), bifurcations.branches(diagram),
    ]


def _asset(name: str) -> Markup:
    return Markup(resources.files(__name__).joinpath(name).read_text(encoding="utf-8"))
