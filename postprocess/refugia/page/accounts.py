"""Why points have their verdicts: the boundary communities, their invaders, and the probes.

Points that differ only in their numbers share an account, whose texts refer to the numbers by
their place. So the interactive map can hold an account for every cell.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from refugia import palette
from refugia.dataset import Array
from refugia.page import wording
from refugia.result import Result

DIGITS = 3
HEADER = ("Boundary community (means)", "Attractor", "Growth rates when rare")

Text = list[str | int]  # words, and places in Accounts.numbers

_PLACES = {
    "stable_equilibrium": "a stable equilibrium",
    "unstable_equilibrium": "an unstable equilibrium",
    "boundary_attractor": "an attractor on the boundary",
    "heteroclinic_cycle": "a heteroclinic cycle",
    "face": "a face of the boundary",
}
_FATES = {
    "permanent": "kept every population",
    "extinction": "lost a population",
    "impermanent": "came ever closer to the boundary",
    "unbounded": "grew without bound",
}


class _Role(IntEnum):
    RESIDENT = 0
    INVADES = 1
    DECLINES = 2
    WITHIN_ERROR = 3
    UNKNOWN = 4


@dataclass(frozen=True)
class Account:
    sentences: list[Text]
    communities: list[tuple[Text, Text, Text]]  # under HEADER
    has_probe: bool  # whose fate no member had


def are_stored(result: Result) -> bool:
    return result.added("permanence_evidence") is not None


def values_per_point(result: Result) -> int:
    """How many numbers the communities of one point take."""
    kind = result.added("community_kind")
    return int(result[kind].shape[-1]) * len(result.mortals) if kind else 0


class Accounts:
    """Of some points. `read` gives a variable's values with those points along its first axis."""

    def __init__(self, result: Result, read: Callable[[str], Array]) -> None:
        self._result, self._read = result, read
        self._count = len(read("verdict"))
        self.numbers: list[Array] = []  # each with a value for every point
        self._places: dict[str, int] = {}
        self._cases: dict[str, Array] = {name: read(name) for name in ("verdict", "reason")}
        for name in ("permanence_evidence", "probe_verdict", "probe_beside"):
            self._cases[name] = self._added(name, 0)
        self._cases |= {f"loses {name}": read(f"{name}_extinct") > 0 for name in result.mortals}
        if "singular_count" in result:
            self._cases["singular"] = read("singular_count") > 0
        self._note_probes()
        self._slots = self._note_communities()
        waiting = np.isin(self._cases["reason"], result.codes("reason", *wording.MAY_NEED_TIME))
        self._keep("horizon", self._added("horizon"), waiting)
        cases = np.ascontiguousarray(np.column_stack(list(self._cases.values())), dtype=np.uint8)
        rows = cases.view(f"V{cases.shape[1]}").ravel()
        # A point of each distinct account, and for each point the place of its account among those.
        _, self.examples, self.which = np.unique(rows, return_index=True, return_inverse=True)

    def at(self, point: int) -> Account:
        case = {name: int(values[point]) for name, values in self._cases.items()}
        communities = [
            self._community(case, slot) for slot in range(self._slots) if case[f"kind {slot}"]
        ]
        sentences = self._of_verdict(case) + self._of_probes(case)
        if case.get("singular"):
            sentences.append(["The rates cannot be linearised at some equilibrium, as "
                              "where a ratio is 0/0, so no growth rate describes it."])
        if case["more communities"]:
            sentences.append(["Of the ", self._places["communities"], " boundary communities, "
                              f"these are the {self._slots} hardest to invade."])
        return Account(sentences, communities, bool(case["probe_verdict"]))

    def written(self, text: Text, point: int) -> str:
        return "".join(
            part if isinstance(part, str) else f"{self.numbers[part][point]:.6g}" for part in text
        )

    def _added(self, name: str, otherwise: float = np.nan) -> Array:
        stored = self._result.added(name)
        return self._read(stored) if stored else np.full(self._count, otherwise)

    def _keep(self, key: str, values: Array, shown: Array, exact: bool = False) -> None:
        """Numbers that no text shows are blanked, and most others rounded, to compress well."""
        self._places[key] = len(self.numbers)
        self.numbers.append(np.where(shown, values if exact else _rounded(values), np.nan))

    def _note_probes(self) -> None:
        self._cases["missed"] = self._added("missed_attractors") > 0
        for state in self._result.dynamic_states:
            start = self._added(f"probe_{state}_start")
            self._keep(f"start {state}", start, self._cases["probe_verdict"] > 0, exact=True)

    def _note_communities(self) -> int:
        stored = self._result.added("community_kind")
        kinds = self._read(stored) if stored else np.zeros((self._count, 0))
        slots = int(kinds.shape[1])
        count = self._added("community_count")
        self._cases["more communities"] = count > slots
        self._keep("communities", count, count > slots, exact=True)
        self._cases |= {f"kind {slot}": kinds[:, slot] for slot in range(slots)}
        for name in self._result.mortals if slots else ():
            mean, rate, error = (
                self._added(f"community_{name}_{measure}")
                for measure in ("mean", "invasion_rate", "invasion_error")
            )
            roles = np.select(
                [rate > error, rate < -error, ~np.isnan(rate), mean == 0],
                [_Role.INVADES, _Role.DECLINES, _Role.WITHIN_ERROR, _Role.UNKNOWN], _Role.RESIDENT,
            )
            values = np.where(roles == _Role.RESIDENT, mean, rate)
            for slot in range(slots):
                role, key = roles[:, slot], f"{slot} {name}"
                self._cases[f"role {key}"] = role
                self._cases[f"known {key}"] = ~np.isnan(values[:, slot])
                self._keep(f"value {key}", values[:, slot], kinds[:, slot] > 0)
                self._keep(f"error {key}", error[:, slot], role == _Role.WITHIN_ERROR)
        return slots

    def _meaning(self, case: dict[str, int], flag: str) -> str:
        return self._result.meanings(self._result.added(flag) or flag)[case[flag]]

    def _of_verdict(self, case: dict[str, int]) -> list[Text]:
        verdict, reason = self._meaning(case, "verdict"), self._meaning(case, "reason")
        sentences: list[Text] = [[wording.sentence(wording.verdict_clause(verdict))]]
        if lost := [name for name in self._result.mortals if case[f"loses {name}"]]:
            sentences.append([f"Lost by at least one member: {', '.join(lost)}."])
        if evidence := wording.EVIDENCE.get(self._meaning(case, "permanence_evidence")):
            sentences.append([f"This rests on {evidence}."])
        if reason not in ("none", "not_computed"):
            advice = wording.advice(self._result, reason)
            sentences.append([f"Left open ({palette.words(reason)}): {advice}."])
        if reason in wording.MAY_NEED_TIME:
            sentences.append(["The horizon was t = ", self._places["horizon"], "."])
        return sentences

    def _of_probes(self, case: dict[str, int]) -> list[Text]:
        sentences: list[Text] = []
        if case["probe_verdict"]:
            fate, place = self._meaning(case, "probe_verdict"), self._meaning(case, "probe_beside")
            start = _joined([[f"{state} = ", self._places[f"start {state}"]]
                             for state in self._result.dynamic_states], ", ")
            sentences.append([
                f"A probe {_FATES.get(fate, 'ended as ' + palette.words(fate))}, which no member "
                f"did. It started beside {_PLACES.get(place, palette.words(place))}, at ",
                *start, ".",
            ])
        if case["missed"]:
            sentences.append(["Only a probe reached some attractor with every population present. "
                              "To draw histories near it, set each state's range."])
        return sentences

    def _community(self, case: dict[str, int], slot: int) -> tuple[Text, Text, Text]:
        residents: list[Text] = []
        rates: list[Text] = []
        roles = set()
        for name in self._result.mortals:
            key = f"{slot} {name}"
            role = _Role(case[f"role {key}"])
            value, error = self._places[f"value {key}"], self._places[f"error {key}"]
            if role == _Role.RESIDENT:
                residents.append([f"{name} (", value, ")"] if case[f"known {key}"] else [name])
                continue
            roles.add(role)
            words: dict[_Role, Text] = {
                _Role.INVADES: [" invades (", value, ")"],
                _Role.DECLINES: [" declines (", value, ")"],
                _Role.WITHIN_ERROR: [" has no clear sign (", value, " ± ", error, ")"],
                _Role.UNKNOWN: [" has no known rate"],
            }
            rates.append([name, *words[role]])
        kinds = self._result.meanings(self._result.added("community_kind") or "")
        return (
            _joined(residents, ", ") or ["no population"],
            [palette.words(kinds[case[f"kind {slot}"]])],
            _joined(rates, ", ") + [": it cannot be invaded"] * (roles == {_Role.DECLINES}),
        )


def _joined(texts: Sequence[Text], separator: str) -> Text:
    return [part for text in texts for part in (separator, *text)][1:]


def _rounded(values: Array) -> Array:
    with np.errstate(all="ignore"):
        unit = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - DIGITS)
        rounded = np.round(values / unit) * unit
    return np.where(np.isfinite(rounded), rounded, values)
