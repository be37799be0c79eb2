"""The report's opening: the equations, the parameters and the histories."""

from collections.abc import Mapping, Sequence
from typing import Any

from refugia.page.formula import names_in
from refugia.page.markup import Markup, join, prose, section, tag, with_commas
from refugia.page.mathml import Typesetter, fenced, math, sign, symbol
from refugia.page.tally import spread
from refugia.page.wording import counted
from refugia.result import Result

_MOST_ROWS = 40
_MOST_HISTORIES = 8
_T = tag("mi", "t")
_D = tag("mi", "d", mathvariant="normal")


def model(result: Result) -> Markup:
    tables = {name: result.model.get(name, {})
              for name in ("states", "define", "outputs", "parameters")}
    setter = Typesetter(
        {_head(key) for name in ("states", "define") for key in tables[name]},
        {key for table in tables.values() for key in table},
    )
    states = [row for name, each in tables["states"].items() for row in _state(setter, name, each)]
    impulses = [_impulse(setter, name, each)
                for name, each in result.model.get("impulses", {}).items()]
    definitions = [
        _equation(setter.formula(key), setter.formula(formula))
        for key, formula in _definitions_in_use(result.model).items()
    ]
    parameters = _parameters(result, setter)
    return section(
        "Model", *_some(states), *_some(impulses),
        *([tag("p", "where"), *_some(definitions)] if definitions else []),
        tag("div",
            tag("div", tag("h3", "Parameters"), *parameters, id="parameters") if parameters else "",
            tag("div", tag("h3", "Histories"), *_histories(result, setter), id="histories"),
            class_="settings"),
    )


def _some(rows: Sequence[Markup], most: int = _MOST_ROWS) -> list[Markup]:
    rest = tag("p", f"… and {len(rows) - most:,} more: see Provenance.", class_="aside")
    return [*rows[:most], *([rest] if len(rows) > most else [])]


def _equation(left: Markup, right: Markup, about: str = "", relation: str = "=") -> Markup:
    return tag("div", tag("span", left, math(sign(relation))), tag("span", right),
               tag("span", prose(about), class_="aside") if about else "", class_="equation")


def _state(setter: Typesetter, name: str, state: Mapping[str, Any]) -> list[Markup]:
    own, about = symbol(name), str(state.get("about", ""))
    if state.get("kind") == "counter":
        about = f"{about} (a running total)" if about else "a running total"
    sides = {
        "rate": tag("mfrac", tag("mrow", _D, own), tag("mrow", _D, _T)),
        "next": join([own, fenced(_T, sign("+"), tag("mn", "1"))]),
        "value": join([own, fenced(_T)]),
        "initial": join([own, fenced(tag("mn", "0"))]),
    }
    return [_equation(math(left), setter.formula(state[key]), "" if key == "initial" else about)
            for key, left in sides.items() if key in state]


def _impulse(setter: Typesetter, name: str, impulse: Mapping[str, Any]) -> Markup:
    if "when" in impulse:
        when = ["Whenever ", setter.formula(impulse["when"]), " becomes true"]
    elif "every" in impulse:
        first = setter.formula(impulse.get("first", impulse["every"]))
        when = ["At ", math(_T, sign("=")), first, ", and then at intervals of ",
                setter.formula(impulse["every"])]
    else:
        times = impulse.get("at", [])
        times = times if isinstance(times, list) else [times]
        when = ["At ", math(_T, sign("=")), with_commas(map(setter.formula, times[:_MOST_ROWS])),
                ", …" * (len(times) > _MOST_ROWS)]
    jumps = [_equation(math(symbol(state)), setter.formula(formula), relation="↦")
             for state, formula in impulse.get("set", {}).items()]
    return tag("div", tag("p", *when, f" ({name}):"), *_some(jumps))


def _head(key: str) -> str:
    """The name in "f(u, k)"."""
    return key.partition("(")[0].strip()


def _definitions_in_use(model: Mapping[str, Any]) -> dict[str, Any]:
    """Those that the equations read, and not those that serve only claims."""
    formulas = {key: each.get("formula") if isinstance(each, dict) else each
                for key, each in model.get("outputs", {}).items()}
    formulas = {key: each for key, each in formulas.items() if each != key}
    formulas |= model.get("define", {})
    keys = {_head(key): key for key in formulas}
    waiting = [state[key] for state in model.get("states", {}).values()
               for key in ("rate", "next", "value", "initial") if key in state]
    for impulse in model.get("impulses", {}).values():
        waiting += [*impulse.get("set", {}).values(),
                    *(impulse.get(key, "") for key in ("when", "every", "first", "at"))]
    used = set()
    while waiting:
        for name in names_in(str(waiting.pop())) & keys.keys():
            used.add(key := keys.pop(name))
            waiting.append(formulas[key])
    return {key: formula for key, formula in formulas.items() if key in used}


def _parameters(result: Result, setter: Typesetter) -> list[Markup]:
    given = result.study.get("parameters", {})
    described = result.model.get("parameters", {})
    rows = []
    for name in dict.fromkeys([*result.parameters, *described]):
        entry = described.get(name)
        entry = entry if isinstance(entry, dict) else {"default": entry}
        value = given.get(name, entry["default"])
        if name in result.parameters or isinstance(value, dict | list):
            shown = _swept(result, name, value)
        else:
            shown = setter.formula(value)
        rows.append(tag("tr", tag("th", math(symbol(name))), tag("td", shown),
                        tag("td", prose(str(entry.get("about", ""))), class_="aside")))
    return [tag("table", *rows[:_MOST_ROWS]), *_some(rows)[_MOST_ROWS:]] if rows else []


def _swept(result: Result, name: str, given: Any) -> Markup:
    values = spread(result, name)
    ends = [given["from"], given["to"]] if isinstance(given, dict) else given
    # A sample falls short of the ends of its ranges, and a selection from a grid may too.
    if (result.is_grid or not isinstance(ends, list)) and values.count:
        ends = [values.low, values.high]
    if not (isinstance(ends, list) and all(isinstance(end, int | float) for end in ends)):
        return tag("strong", "swept")
    low, high = min(ends), max(ends)
    if low == high:
        return tag("span", f"{low:.6g}")
    scale = ", log scale" if isinstance(given, dict) and given.get("scale") == "log" else ""
    return tag("strong", f"swept from {low:.6g} to {high:.6g}{scale}")


def _histories(result: Result, setter: Typesetter) -> list[Markup]:
    ensemble = result.study.get("ensemble", {})
    given = result.study.get("history", [])
    parts = []
    if given:
        items = [tag("li", _given(setter, history)) for history in given[:_MOST_HISTORIES]]
        more = f" The first {_MOST_HISTORIES} are:" if len(given) > _MOST_HISTORIES else ""
        parts += [tag("p", f"{counted(len(given), 'given history', 'given histories')}, for ",
                      math(_T, sign("<="), tag("mn", "0")), "." if more else ":", more),
                  tag("ul", *items)]
    if drawn := int(ensemble.get("members", 0)):
        shape = "smooth" if ensemble.get("shape") == "smooth" else "constant"
        is_log = ensemble.get("scale", "log") == "log"
        ranges = [
            tag("li", math(symbol(name)), " from ", setter.formula(low), " to ",
                setter.formula(high), _scale(low) if is_log else "")
            for name, (low, high) in ensemble.get("range", {}).items()
        ]
        histories = counted(drawn, f"random {shape} history", f"random {shape} histories")
        parts += [tag("p", f"{histories} at each point, drawn evenly:"),
                  tag("ul", *_some(ranges, 12))]
    if result.is_trace:
        parts.append(tag("p", "They gave starting points for the branches."))
    if ensemble.get("probes") and result.is_sweep:
        parts.append(tag("p", "The program added probes: histories of its own choosing, which "
                         "test the verdict."))
    return parts


def _scale(low: object) -> str:
    if isinstance(low, int | float):
        return ", on a log scale" if low > 0 else ""
    return ", on a log scale if positive"


def _given(setter: Typesetter, history: Mapping[str, Any]) -> Markup:
    parts = [join([math(symbol(name), sign("=")), setter.formula(formula)])
             for name, formula in history.items() if name not in ("file", "data", "start")]
    if "data" in history or "file" in history:
        parts.insert(0, join([f"observations up to the time {history.get('start', 0)}"]))
    return with_commas(parts)
