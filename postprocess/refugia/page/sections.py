"""The parts of the report, from top to bottom."""

import base64
from collections.abc import Iterable, Sequence

import numpy as np

from refugia import palette, search
from refugia.coexistence import LEADING
from refugia.errors import InputError
from refugia.figures import catalogue, style
from refugia.figures.view import Request
from refugia.page import accounts
from refugia.page.findings import findings, share_of, share_of_map
from refugia.page.markup import Markup, command_line, header_row, join, prose, row, section, tag
from refugia.page.places import counterexample_command, where, witness
from refugia.page.tally import Amount, Audit, Counterexample, spread
from refugia.page.typical import Typical, typical_points
from refugia.page.wording import counted
from refugia.result import Claim, Result
from refugia.selection import select

_OUTCOMES = ("confirmed", "violated", "undecided", "not_applicable")
_PROVENANCE = {
    "refugia_version": "Version", "refugia_commit": "Commit", "instruction_set": "Instruction set",
    "seed": "Seed", "sampling": "Sampling", "shard": "Shard", "history": "Command",
    "format_version": "Format version",
}
_DPI = 160


def heading(result: Result) -> Markup:
    extent = "Bifurcations" if result.is_trace else counted(result.point_count, "point")
    if result.parameters:
        extent += " in " + ", ".join(result.parameters)
    if result.computed is not None:
        extent += f", filled out from {result.computed.values.sum():,} that were computed"
    model = str(result.model.get("name", ""))
    about = str(result.model.get("about", ""))
    named = ["Model ", tag("code", model), prose(f": {about}" if about else ""), ". "]
    return tag("header", tag("h1", prose(result.title)),
               tag("p", *(named if model or about else []), f"{extent}."))


def findings_list(result: Result, audits: Sequence[Audit]) -> Markup:
    caution = "This is numerical evidence from the histories that were tried, and no proof."
    if result.is_search:
        caution += f" No shares are given: {search.UNEVEN}."
    return section(
        "Findings", tag("ul", *(tag("li", sentence) for sentence in findings(result, audits))),
        "" if result.is_solution else tag("p", caution, class_="aside"),
    )


def interactive_map() -> Markup:
    return section(
        "Map",
        tag("div", id="controls"),
        tag(
            "div",
            tag("div", tag("canvas", id="canvas", tabindex="0", aria_label="Map of the result"),
                tag("div", id="legend")),
            tag("table", id="cell"),
            class_="explorer",
        ),
        tag("pre", id="command", class_="command"),
        tag("div", id="account"),
        tag("p", "The map needs JavaScript and a browser from 2023 or later.", id="hint",
            class_="aside"),
    )


def single_point(result: Result) -> Markup:
    if result.is_solution:
        return Markup()
    point = [int(index[0]) for index in select(result, {})]
    rows = []
    for name in result.names():
        if not result.inner_dimensions(name) and name != LEADING:
            value, words = result[name].values.item(), result.flag_words(name)
            if value == value:  # not missing
                rows.append((name, words[value] if words else f"{value:.8g}"))
    command = result.replay_command(point, "trajectories")
    return section("Values", _pairs(rows), command_line(command))


def explanations(result: Result) -> Markup:
    if result.is_solution or not accounts.are_stored(result):
        return Markup()
    return section(
        "Why",
        tag("p", "A boundary community is an attractor that lacks some populations; the hardest to "
            "invade comes first. Members are the study's histories, and probes are those that the "
            "program added to test the verdict.", class_="aside"),
        *(_explanation(result, typical, f"{typical.verdict}-{number}")
          for number, typical in enumerate(typical_points(result), 1)),
    )


def _explanation(result: Result, typical: Typical, purpose: str) -> Markup:
    point = typical.point
    found = accounts.Accounts(result, lambda name: np.asarray(result[name][point].values)[None])
    account = found.at(0)
    rows = [row(found.written(text, 0) for text in community) for community in account.communities]
    area = share_of_map(typical.amount, result)
    extent = f"{area} of the map" if area else counted(typical.amount.points, "point")
    extent += f", such as{where(result, point)}"
    return tag(
        "article",
        tag("h3", typical.title),
        tag("p", extent, class_="aside") if result.point_count > 1 else "",
        tag("p", " ".join(found.written(text, 0) for text in account.sentences)),
        tag("table", header_row(accounts.HEADER), *rows, class_="communities") if rows else "",
        command_line(result.replay_command(point, purpose, account.has_probe)),
        style=f"border-color: {palette.flag_colours([typical.verdict])[0]}",
    )


def claims_table(result: Result, audits: Sequence[Audit]) -> Markup:
    if not audits:
        return Markup()
    titles = ["Claim", *(palette.words(name).capitalize() for name in _OUTCOMES)]
    whole = "the map" if result.is_adaptive else "the points"
    legend = (f"Coverage is the share of {whole} where the conclusion holds at which the "
              "hypothesis holds too. Far below 100%, the claim may be true more widely. A false "
              "claim has none.")
    if result.is_search:
        legend = f"These are counts of points. No coverage is given: {search.UNEVEN}."
    else:
        titles.append("Coverage")
    if result.is_adaptive:
        legend = f"Outcomes are shares of the whole map. {legend}"
    return section(
        "Claims",
        tag("table", header_row(titles), *(_claim_rows(result, each) for each in audits),
            class_="claims"),
        tag("p", legend, class_="aside"),
    )


def _claim_rows(result: Result, audit: Audit) -> Markup:
    claim, outcomes = audit.claim, audit.outcomes
    statement = tag(
        "td", tag("strong", claim.name), " ", tag("span", claim.source, class_="aside"),
        tag("div", "if ", tag("code", claim.when)) if claim.when else "",
        tag("div", "then " if claim.when else "always ", tag("code", claim.then)),
    )
    counts = [
        tag("td", *_amount(result, outcomes[name]), class_=name if outcomes[name] else "zero",
            data_label=palette.words(name).capitalize())
        for name in _OUTCOMES
    ]
    holds = audit.conclusion_holds
    is_known = holds and not outcomes["violated"] and (holds.area or not result.is_adaptive)
    coverage = tag("td", share_of(outcomes["confirmed"], holds) if is_known else "–",
                   data_label="Coverage")
    examples = [_counterexample(result, claim, example, number)
                for number, example in enumerate(audit.worst, 1)]
    return join([
        tag("tr", statement, *counts, "" if result.is_search else coverage),
        tag("tr", tag("td", *examples, colspan="6"), class_="counterexamples") if examples else "",
    ])


def _amount(result: Result, amount: Amount) -> list[str]:
    area = share_of_map(amount, result)
    if not area:
        return [f"{amount.points:,}"]
    return [area, tag("div", counted(amount.points, "point"), class_="aside")]


def _counterexample(result: Result, claim: Claim, example: Counterexample, number: int) -> Markup:
    return join([
        tag("div", f"Counterexample with margin {example.margin:.3g}",
            where(result, example.point), witness(result, claim, example.point)),
        command_line(counterexample_command(result, claim, example.point, number)),
    ])


def gallery(result: Result) -> Markup:
    figures = []
    for name in _worthwhile_kinds(result.points):
        try:
            figure = catalogue.draw(name, Request(result, title=""))
        except InputError:  # the result lacks what this kind shows
            continue
        figure.set_layout_engine("none")  # it has done its work
        picture = base64.b64encode(style.render(figure, "png", _DPI)).decode("ascii")
        about = catalogue.KINDS[name].about
        figures.append(tag(
            "figure",
            tag("img", src=f"data:image/png;base64,{picture}", alt=about),
            tag("figcaption", f"{about[0].upper()}{about[1:]}. ", tag("code", f"--kind {name}")),
            id=f"figure-{name}",
        ))
    return section("Figures", tag("div", *figures, class_="gallery"))


def _worthwhile_kinds(result: Result) -> list[str]:
    if result.is_solution:
        return ["series", "phase"]
    if result.is_trace:
        return ["diagram"]
    several = spread(result, "attractor_count", above=1).count > 0
    curves = result.is_grid or bool(result.refinement) or len(result.parameters) == 1
    worthwhile = {
        "bounds": curves,
        "sharpness": result.point_count > 1,
        "equilibrium": curves and spread(result, "root_real").count > 0,
        "period": any(spread(result, name).count for name in _with_coexisting(result, "period")),
        "exponent": any(spread(result, name, above=0).count
                        for name in _with_coexisting(result, "lyapunov")),
        "fractions": several,
        "basins": several,
        "pairs": len(result.parameters) > 2,
        "sensitivity": not curves,
        "ranks": result.rank_seconds is not None and len(result.rank_seconds[0]) > 1,
    }
    kinds = [name for name in catalogue.KINDS if worthwhile.get(name, True)]
    return sorted(kinds, key=lambda name: name != "search")


def _with_coexisting(result: Result, name: str) -> list[str | None]:
    return [name, result.added(f"coexisting_{name}")]


def provenance(result: Result) -> Markup:
    facts = [("Result", str(result.path) if result.has_file else "a Dataset in memory")]
    facts += [(text, result.attribute(name)) for name, text in _PROVENANCE.items()
              if result.attribute(name)]
    texts = [
        tag("details", tag("summary", text), tag("pre", _shortened(result.attribute(name))))
        for name, text in (("summary", "The program's summary"), ("study", "The study"),
                           ("model", "The model"))
        if result.attribute(name)
    ]
    return section("Provenance", _pairs(facts), *texts)


def _shortened(text: str, most: int = 100_000) -> str:
    """A study holds its tables, which may have a million rows."""
    return text if len(text) <= most else f"{text[:most]}\n… (the result holds the rest)"


def _pairs(rows: Iterable[tuple[str, str]]) -> Markup:
    return tag("table", *(tag("tr", tag("th", name), tag("td", value)) for name, value in rows),
               class_="pairs")
