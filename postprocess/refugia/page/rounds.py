"""The parts of the report that tell of an adaptive map, or of a search for counterexamples."""

import math

from refugia import palette, search
from refugia.page.markup import Markup, command_line, header_row, join, section, tag, with_commas
from refugia.page.mathml import math as formula, symbol
from refugia.page.places import counterexample_command, witness
from refugia.page.tally import Audit
from refugia.page.wording import counted, listed
from refugia.result import Result

_COMPARED = {
    "verdict": "the verdict", "survivors": "which populations survive",
    "attractor": "the attractor", "attractor_count": "the number of attractors",
    "stability": "the equilibrium's stability", "claims": "a claim's outcome",
}
_UNFINISHED = "This is an export of an unfinished run"


def refinement(result: Result) -> Markup:
    """How far an adaptive map can be trusted."""
    if not result.is_adaptive:
        return Markup()
    criteria = result.study.get("sampling", {}).get("refine_on", list(_COMPARED))
    criteria = [criteria] if isinstance(criteria, str) else criteria
    compared = [_COMPARED.get(each, f"“{each}”") for each in criteria
                if each != "claims" or result.claims]
    return section(
        "Refinement",
        tag("p", f"A cell was halved where its points differ in {listed(compared, 'or')}. ",
            _extent(result)),
        _progress(result),
        tag("p", "The map can miss an island that touches no computed point and no boundary that "
            "was followed, as one smaller than a starting cell may. A change in anything that is "
            "not compared is known only as finely as the points around it lie. To look closer, "
            "raise the parameters' ", tag("code", "count"), ", or add to ",
            tag("code", "sampling.refine_on"), "."),
    )


def _extent(result: Result) -> str:
    if not (cells := result.refinement):
        return "This is a selection of the points."
    start, finest = (" × ".join(f"{len(index):,}" for index in cells.indices(level))
                     for level in (0, cells.levels))
    percent = 100 * result.point_count / math.prod(cells.shape)
    return (f"The grid went from {start} to {finest} nodes, of which {result.point_count:,} "
            f"({percent:.3g}%) were chosen. In the maps, any other node has the labels of the "
            "nearest corner of its cell; the figures interpolate its numbers.")


def _progress(result: Result) -> Markup:
    unfinished = f"{_UNFINISHED}, so boundaries may yet move. " * result.is_export
    if unfinished or result.cap_warning:
        return tag("p", tag("strong", unfinished, result.cap_warning))
    return tag("p", "No cap on the points was reached: every boundary that was met was followed "
               "to the finest grid.")


def search_findings(result: Result, audits: list[Audit]) -> Markup:
    searched = [each for each in audits if search.flag_of(result, each.claim)]
    if not searched:
        return Markup()
    searched.sort(key=lambda each: not each.outcomes["violated"].points)
    _, start, account = result.attribute("summary").partition("\nSearch, in ")
    return section(
        "Search",
        tag("p", tag("strong", f"{_UNFINISHED}.")) if result.is_export else "",
        *(_of_claim(result, each) for each in searched),
        tag("p", "A claim is violated where its margin is negative by more than its error. Margins "
            "also vanish harmlessly at the edge of a hypothesis. A search that finds no "
            "counterexample proves nothing.", class_="aside"),
        tag("details", tag("summary", "The program's account"),
            tag("pre", (start + account).strip())) if account else "",
    )


def _of_claim(result: Result, audit: Audit) -> Markup:
    claim, found = audit.claim, search.findings(result, audit.claim)
    violated, confirmed, undecided = (
        audit.outcomes[name].points for name in ("violated", "confirmed", "undecided"))
    if violated:
        outcome = f"is violated at {counted(violated, 'point')}"
    elif confirmed + undecided:
        outcome = f"was confirmed at {counted(confirmed, 'point')}" + (
            f", undecided at {undecided:,}" if undecided else "") + ", and violated at none"
    else:
        outcome = "was not tested: no point met its hypothesis"
    titles = ["Finding", "Margin", "Parameters"]
    rows = [_rows(result, audit, each, number) for number, each in enumerate(found, 1)]
    colour = "violated" if violated else "confirmed" if confirmed else "undecided"
    return tag(
        "article",
        tag("h3", f"“{claim.name}” {outcome}"),
        tag("p", *([claim.source, ": "] if claim.source else []),
            *(["if ", tag("code", claim.when), " then "] if claim.when else ["always "]),
            tag("code", claim.then), class_="aside"),
        tag("table", header_row(titles), *rows, class_="listing") if rows else "",
        style=f"border-color: {palette.MEANINGS[colour]}",
    )


def _rows(result: Result, audit: Audit, finding: search.Finding, number: int) -> Markup:
    claim, point = audit.claim, (finding.place,)
    title = search.KINDS[finding.kind].capitalize()
    is_exact = finding.kind == "counterexample"  # whose rounded values may be none
    if is_exact:
        title += f" {number}{witness(result, claim, point)}"
        command = counterexample_command(result, claim, point, number)
    else:
        kinds = [each.kind for each in search.findings(result, claim)]
        if finding.kind == "closest_approach" and "closest_inside" in kinds:
            title += ", at the edge of the hypothesis"
        command = result.replay_command(point, f"{claim.name}-{finding.kind.replace('_', '-')}")
    values = [
        tag("span", formula(symbol(name)), " = " if is_exact else " ≈ ",
            repr(value).removesuffix(".0") if is_exact else f"{value:.4g}")
        for name, value in result.parameters_at(point).items()
    ]
    return join([
        tag("tr", tag("td", title), tag("td", _margin(finding)),
            tag("td", with_commas(values), class_="values")),
        tag("tr", tag("td", command_line(command), colspan="3")),
    ])


def _margin(finding: search.Finding) -> str:
    is_confirmed = finding.kind in ("closest_approach", "closest_inside")
    if is_confirmed and finding.margin < search.TIED_MARGIN:
        return "0, within its error"
    return "–" if math.isnan(finding.margin) else f"{finding.margin:.3g}"
