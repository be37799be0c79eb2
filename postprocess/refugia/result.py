"""What a result file holds: its points, states and claims."""

import math
import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from refugia import dataset, flags, restore
from refugia.dataset import Array, PathLike, Source
from refugia.errors import InputError, require_known
from refugia.refinement import Refinement
from refugia.typography import plain_text

# The outcomes of a claim whose hypothesis is not known to be false.
APPLICABLE = ("confirmed", "violated", "undecided")

# What follows a state's name in the variables that every version stores.
_OF_EVERY_STATE = (
    "liminf", "limsup", "mean", "extinct", "decay_rate", "amplitude", "maxima", "equilibrium",
    "boundary_equilibrium", "invasion_rate",
)


@dataclass(frozen=True)
class Bound:
    """A part of a claim such as x_liminf >= m1: two variables of the result and their relation."""

    measured: str
    relation: str
    proved: str


@dataclass(frozen=True)
class Claim:
    name: str
    source: str
    when: str
    then: str
    bounds: tuple[Bound, ...]

    @property
    def variable(self) -> str:
        return f"claim_{self.name}"


class Result:
    """An open result, with its flags as codes."""

    def __init__(self, path: PathLike | None, data: xr.Dataset) -> None:
        self.has_file = path is not None
        self.path = Path(path or "result.nc")
        self.data = data
        self.study = dataset.settings(data, "study")
        self.model = dataset.settings(data, "model")
        self.is_solution = self.attribute("result_kind") == "solve"
        self.is_trace = self.attribute("result_kind") == "trace"
        self.is_sweep = not (self.is_solution or self.is_trace)
        self.is_adaptive = self.is_sweep and self.attribute("sampling") == "adaptive"
        self.is_search = self.is_sweep and self.attribute("sampling") == "search"
        self.is_export = self.is_sweep and self.attribute("complete") == "no"
        self.points = self  # what was computed, if this is an adaptive result filled out
        self.title = self.attribute("title") or self.path.stem
        self.is_untitled = self.title == "unnamed" and "name" not in self.model
        self.parameters = self.attribute("swept_parameters").split()
        self.is_grid = restore.is_grid(data)
        self.point_dimensions = self.parameters if self.is_grid else ["point"]
        self.shape = tuple(data.sizes[name] for name in self.point_dimensions)
        self.point_count = math.prod(self.shape)
        suffix = "" if self.is_solution else "_max" if self.is_trace else "_liminf"
        states = self.model.get("states", {})
        self.states = [name for name in states if name + suffix in self]
        self.populations = [
            name for name in self.states if states[name].get("kind", "population") == "population"
        ]
        self.counters = [name for name in self.states if states[name].get("kind") == "counter"]
        self.has_generations = any("next" in state for state in states.values())
        self.dynamic_states = [name for name in self.states if _is_dynamic(name, states[name])]
        # A state given by a value, such as an immature class, is 0 at a zero lag without dying.
        self.mortals = [name for name in self.populations if name in self.dynamic_states]
        self.claims = [self._claim(name) for name in self.names() if "then" in self[name].attrs]

    def __contains__(self, name: str) -> bool:
        return name in self.data.variables

    def __getitem__(self, name: str) -> xr.Variable:
        if name not in self:
            require_known("variable", name, self.names())
        return self.data.variables[name]

    def attribute(self, name: str) -> str:
        return str(self.data.attrs.get(name, ""))

    def names(self) -> list[str]:
        return [str(name) for name in self.data.data_vars if name not in self.parameters]

    def added(self, name: str) -> str | None:
        """The spelling of a variable that version 0.1 lacks, or None if it is not stored."""
        return self.spelling(name) if self.spelling(name) in self else None

    def spelling(self, name: str) -> str:
        """A newer name gives way to the model's own, and takes underscores until it is free."""
        while name in self._taken:
            name += "_"
        return name

    @cached_property
    def _taken(self) -> set[str]:
        states = self.model.get("states", {})
        return {
            *self.parameters, *states, *self.model.get("outputs", {}),
            *(name for name in self.names() if "formula_output" in self[name].attrs),
            *(f"{state}_{measure}" for state in states for measure in _OF_EVERY_STATE),
            *(claim.variable for claim in self.claims),
        }

    @property
    def member_count(self) -> int:
        """The given and the drawn histories of each point. Probes are numbered after them."""
        drawn = int(self.study.get("ensemble", {}).get("members", 0))
        return len(self.study.get("history", [])) + drawn

    @property
    def has_automatic_horizon(self) -> bool:
        return "t_end" not in self.study.get("solver", {})

    @cached_property
    def rank_seconds(self) -> tuple[Array, Array] | None:
        """The busy and the idle time of each rank, if they were recorded."""
        if not self.has_file:
            return None
        try:
            with dataset.open_group(self.path, "timing") as timing:
                return timing["rank_busy_seconds"].values, timing["rank_idle_seconds"].values
        except (OSError, RuntimeError):
            return None

    @cached_property
    def finest_axes(self) -> dict[str, xr.Variable]:
        """Those of an adaptive result, by parameter."""
        return {str(each.attrs["parameter"]): each for each in self.data.variables.values()
                if {"parameter", "stride"} <= each.attrs.keys()}

    @cached_property
    def refinement(self) -> Refinement | None:
        """An adaptive result's cells, unless a selection has dropped points or axes."""
        if not (self.is_adaptive and self.point_count and self.parameters
                and self.finest_axes.keys() == set(self.parameters)
                and self["point"].values.max() == self.point_count - 1):
            return None
        usable = np.ones(self.point_count, dtype=bool)
        # A point that awaits its turn gives way to its neighbours. One that a user has masked
        # does not, so that its part of the map is masked too.
        if self.is_export and "verdict" in self:
            usable = self["verdict"].values > 0
        axes = [self.finest_axes[name] for name in self.parameters]
        found = Refinement(
            [np.atleast_1d(axis.values) for axis in axes],
            [int(axis.attrs["stride"]) for axis in axes],
            [self[name].values for name in self.parameters], usable,
        )
        if not found.fits:
            raise InputError(
                "the points of this adaptive result do not lie on its grid any more. Choose a part "
                "with at=, or select from what refugia.fill_out gives for the whole."
            )
        return found

    @property
    def cap_warning(self) -> str:
        """What the summary says if an adaptive map ran out of points."""
        found = re.search(r"^The cap of .*", self.attribute("summary"), re.M)
        return found[0] if found else ""

    @property
    def computed(self) -> xr.Variable | None:
        """Which nodes were computed, if this is a Dataset that was filled out."""
        name = self.added("computed") if self.added("source_point") else None
        return self[name] if name and self[name].dtype == bool else None

    def is_count(self, name: str) -> bool:
        """Even one that masking has made real."""
        return np.dtype(self[name].encoding.get("dtype", float)).kind in "iu"

    def inner_dimensions(self, name: str) -> tuple[str, ...]:
        """Those of a variable's dimensions that follow the points'."""
        return tuple(str(each) for each in self[name].dims if each not in self.point_dimensions)

    def meanings(self, name: str) -> list[str]:
        return flags.meanings(self[name])

    def flag_words(self, name: str) -> list[str]:
        """The meanings for a reader. Where a flag tells of a probe, 0 says that there is none."""
        meanings = self.meanings(name)
        if meanings and name in (self.added("probe_verdict"), self.added("probe_beside")):
            meanings[0] = "no such probe"
        if meanings and name == self.added("coexisting_attractor"):
            meanings[0] = "none known"
        return meanings

    def codes(self, name: str, *meanings: str) -> list[int]:
        return [code for code, meaning in enumerate(self.meanings(name)) if meaning in meanings]

    def is_logarithmic(self, parameter: str) -> bool:
        return bool(self[parameter].attrs.get("scale") == "log")

    def parameters_at(self, point: Sequence[int]) -> dict[str, float]:
        indices = point if self.is_grid else [point[0]] * len(self.parameters)
        return {name: float(self[name][i].values) for name, i in zip(self.parameters, indices)}

    def replay_command(self, point: Sequence[int], purpose: str, probes: bool = False) -> str:
        values = self.parameters_at(point).items()
        at = ",".join(f"{name}={exact_text(value)}" for name, value in values)
        place = at if self.is_grid else str(self["point"][point[0]].values)
        return self.replay_template(purpose, probes).replace("\0", place)

    def replay_template(self, purpose: str | None = None, probes: bool = False) -> str:
        """The command that recomputes a point, with a NUL where the point goes.

        Its output is named after `purpose` or the point, since the program replaces no file.
        """
        words = ["refugia", "replay", _argument(str(self.path))]
        if self.point_dimensions:
            words += ["--at" if self.is_grid else "--point", "\0"]
        name = _argument(f"{self.path.stem}-{purpose}") if purpose else (
            _argument(f"{self.path.stem}-") + "\0")
        words += ["--probes", "-o", f"{name}-probes.nc"] if probes else ["-o", f"{name}.nc"]
        return " ".join(words)

    def _claim(self, variable: str) -> Claim:
        attributes = self[variable].attrs
        source, when, then = (str(attributes.get(key, "")) for key in ("source", "when", "then"))
        bounds = str(attributes.get("claim_bounds", attributes.get("bounds", "")))
        parts = [words for bound in bounds.split(";") if len(words := bound.split()) == 3]
        stored = tuple(Bound(*words) for words in parts if words[0] in self and words[2] in self)
        return Claim(variable.removeprefix("claim_"), source, when, then, stored)


def _is_dynamic(name: str, state: dict[str, object]) -> bool:
    """Whether it has a history and a say in what happens, unlike a counter or a mere formula."""
    renews = re.search(rf"\b{re.escape(name)}\s*[(\[{{]", plain_text(str(state.get("value", ""))))
    return state.get("kind") != "counter" and ("rate" in state or "next" in state or bool(renews))


def _argument(path: str) -> str:
    return shlex.quote(f"./{path}" if path.startswith("-") else path)


def exact_text(value: float) -> str:
    """Enough digits to name a cell, without the rounding noise of 0.30000000000000004."""
    return f"{value:.12g}"


@contextmanager
def opened(source: Source) -> Iterator[Result]:
    if isinstance(source, xr.Dataset):
        yield Result(source.encoding.get("source"), restore.restored(source))
    elif isinstance(source, str | os.PathLike):
        with dataset.open_stored(Path(source)) as data:
            yield Result(source, restore.restored(data))
    else:
        raise InputError(
            f"expected a result's path or its Dataset, not a {type(source).__name__}. "
            'To choose a variable, give the whole Dataset and variables="NAME".'
        )
