"""What a search for counterexamples reports."""

from dataclasses import dataclass

import numpy as np

from refugia.dataset import Array
from refugia.errors import InputError
from refugia.result import Claim, Result

KINDS = {
    "counterexample": "counterexample",
    "closest_approach": "closest approach",
    "closest_inside": "closest well inside the hypothesis",
    "closest_undecided": "undecided, with the least margin",
}
# Below this, a comparison's sides differ only by their errors, as in src/run/search/criteria.hpp.
TIED_MARGIN = 1e-6
UNEVEN = "a search puts its points where a claim is nearest to failing, so they are no fair sample"


@dataclass(frozen=True)
class Finding:
    kind: str
    place: int  # along `point`
    margin: float


def flag_of(result: Result, claim: Claim) -> str | None:
    return result.added(f"finding_{claim.name}") if result.is_search else None


def searched_claims(result: Result) -> list[Claim]:
    return [claim for claim in result.claims if flag_of(result, claim)]


def findings(result: Result, claim: Claim) -> list[Finding]:
    """By kind, and then in the order of the program's summary."""
    flag = flag_of(result, claim)
    if not flag:
        return []
    codes, margins = result[flag].values, result[f"{claim.variable}_margin"].values
    found = []
    for kind in KINDS:
        places = np.flatnonzero(np.isin(codes, result.codes(flag, kind)))
        found += [Finding(kind, int(place), float(margins[place])) for place in places]
    return found


def reported(result: Result) -> Array:
    """The places of all claims' findings."""
    if not result.is_search:
        raise InputError(f'{result.path}: only a run with sampling.method = "search" has '
                         "reported points")
    places = [each.place for claim in result.claims for each in findings(result, claim)]
    return np.array(sorted(set(places)), dtype=int)
