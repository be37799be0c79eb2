"""The data behind the report's interactive map; explorer.js draws it."""

import base64
import json
import math
import zlib
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize, to_hex
from matplotlib.ticker import LogLocator, MaxNLocator

from refugia import blocks, palette, search
from refugia.dataset import Array
from refugia.figures import geometry, shading
from refugia.filling import Filled
from refugia.page import accounts
from refugia.refinement import NONE, every_node
from refugia.result import Result, exact_text
from refugia.selection import at_random, evenly

DEFAULT_CELLS = 250_000

_CELLS_PER_DOT = 10  # a sample's dots are slower to draw than cells, and hide each other
_MOST_STATES = 6
_COLOUR_STEPS = 64
# Beyond these, the cells' accounts would swell the page.
_MOST_COMMUNITY_VALUES = 2_000_000
_MOST_ACCOUNTS = 5000


def explorer_data(result: Result, cells: int) -> dict[str, Any]:
    shown = _thinned(result, cells)
    axes = [_axis(result, name, shown[i if result.is_grid else 0])
            for i, name in enumerate(result.parameters)]
    layout: dict[str, Any] = {"isGrid": result.is_grid, "pointCount": result.point_count}
    if isinstance(result, Filled):
        # The page holds each computed point's record once, and for each cell which one it has.
        sources = result.cells.find(every_node(shown))[0]
        points, records = np.unique(sources, return_inverse=True)
        has_gaps = int(points[0] == NONE)
        layout["records"] = {"data": _packed(_whole_bytes(records - has_gaps)), "isWhole": True}
        points = points[has_gaps:] if len(points) > has_gaps else np.array([0])
        for i, axis in enumerate(axes):
            axis |= _of_records(result, i, shown[i], points)
        result, shown = result.points, [points]
    return layout | {
        "points": None if result.is_grid else blocks.gather(result["point"], shown).tolist(),
        "replay": result.replay_template().split("\0"),
        "axes": axes,
        "fields": [_field(result, name, shown) for name in _field_names(result)],
        "colours": {"missing": palette.MISSING}
        | {name: palette.MEANINGS[name] for name in ("extinction", "impermanent")},
        "hasBoundary": accounts.are_stored(result),
        "accounts": _accounts(result, shown),
    }


def _of_records(result: Filled, axis: int, shown: Array, points: Array) -> dict[str, Any]:
    """Where along an axis the computed points lie, which may be between the shown cells."""
    name = result.parameters[axis]
    used, which = np.unique(result.cells.nodes[axis][points], return_inverse=True)
    values, log = result[name].values, result.is_logarithmic(name)
    edges = geometry.edges(values[shown], log)
    scale = _scale(edges[0], edges[-1], log)
    return {
        "start": int(np.abs(shown - result.central(axis, shown)).argmin()),
        "recordTexts": [exact_text(value) for value in values[used]],
        "recordPlaces": np.asarray(scale(values[used])).round(7).tolist(),
        "ofRecord": {"data": _packed(_whole_bytes(which)), "isWhole": True},
    }


def _scale(low: float, high: float, log: bool) -> Any:
    return LogNorm(low, high) if log else Normalize(low, high)


def _accounts(result: Result, shown: list[Array]) -> dict[str, Any] | None:
    values = math.prod(map(len, shown)) * accounts.values_per_point(result)
    if not accounts.are_stored(result) or values > _MOST_COMMUNITY_VALUES:
        return None
    found = accounts.Accounts(result, lambda name: _by_cell(result, name, shown))
    if len(found.examples) > _MOST_ACCOUNTS:
        return None
    texts = json.dumps([vars(found.at(cell)) for cell in found.examples]).encode()
    return {
        "header": accounts.HEADER,
        "replayProbes": result.replay_template(probes=True).split("\0"),
        "texts": {"data": _packed(np.frombuffer(texts, np.uint8))},
        "which": {"data": _packed(_leading_bytes(found.which))},
        "numbers": [
            None if np.isnan(each).all() else {"data": _packed(_leading_bytes(each))}
            for each in found.numbers
        ],
    }


def _by_cell(result: Result, name: str, shown: list[Array]) -> Array:
    values = blocks.gather(result[name], shown)
    return values.reshape(-1, *values.shape[len(shown):])


def _thinned(result: Result, cells: int) -> list[Array]:
    """The indices to keep; a grid's longest axes give way first, and all run upwards."""
    if not result.is_grid:
        dots = at_random(np.arange(result.point_count), max(2, cells // _CELLS_PER_DOT))
        return [np.union1d(dots, search.reported(result)) if result.is_search else dots]
    kept = {}
    room = cells
    shortest_first = sorted(zip(result.shape, result.parameters))
    for i, (_, name) in enumerate(shortest_first):
        fair = int(room ** (1 / (len(shortest_first) - i)) + 1e-6)
        kept[name] = evenly(np.argsort(result[name].values), max(2, fair))
        room = max(1, room // len(kept[name]))
    return [kept[name] for name in result.parameters]


def _field_names(result: Result) -> list[str]:
    wanted = [
        "verdict", result.added("permanence_evidence"),
        *(result.added(f"coexisting_{name}") for name in ("attractor", "period", "lyapunov")),
        "attractor", "reason", "attractor_count",
        result.added("missed_attractors"), "period", "lyapunov", "root_real",
        *(f"{state}_{measure}" for state in result.states[:_MOST_STATES]
          for measure in ("liminf", "limsup", "mean", "extinct", "equilibrium")),
        *(claim.variable for claim in result.claims),
        *(search.flag_of(result, claim) for claim in result.claims),
        result.added("sampling_round") if result.is_adaptive or result.is_search else None,
    ]
    return [name for name in wanted if name and name in result]


def _axis(result: Result, name: str, index: Array) -> dict[str, Any]:
    """Places are shares of the axis' length, so that the page needs no notion of scales."""
    values = blocks.gather(result[name], [index])
    log = result.is_logarithmic(name)
    if result.is_grid:
        marks = geometry.edges(values, log)
        low, high = marks[0], marks[-1]
    else:
        marks = values
        extent = np.unique([values.min(), values.max()])
        low, high = (geometry.position(np.array([-0.02, 1.02]), extent, log) if len(extent) > 1
                     else geometry.edges(extent, log))
    scale = _scale(low, high, log)

    def place(coordinates: Array) -> Any:
        return np.asarray(scale(coordinates)).round(7).tolist()

    ticks = values if result.is_grid and len(values) <= 6 else _ticks(low, high, log)
    return {
        "name": name,
        "texts": [exact_text(value) for value in values],
        "edges" if result.is_grid else "places": place(marks),
        "ticks": list(zip(place(ticks), (f"{tick:.6g}" for tick in ticks))),
    }


def _ticks(low: float, high: float, log: bool) -> Array:
    if log and high > 8 * low:
        subs = (1,) if high > 1e4 * low else (1, 3) if high > 100 * low else (1, 2, 5)
        ticks = LogLocator(subs=subs, numticks=9).tick_values(low, high)
    else:
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    return np.asarray(ticks[(ticks >= low) & (ticks <= high)])


def _field(result: Result, name: str, shown: list[Array]) -> dict[str, Any]:
    values = blocks.gather(result[name], shown).ravel()
    field: dict[str, Any] = {"name": name, "about": str(result[name].attrs.get("long_name", ""))}
    if meanings := result.meanings(name):
        return field | {
            "meanings": result.flag_words(name),
            "colours": palette.flag_colours(meanings),
            "data": _packed(values.astype(np.uint8)),
        }
    zero_is_extinct = shading.is_density(result, name)
    norm, colour_map = shading.colour_scale(name, values[(values != 0) | (not zero_is_extinct)])
    recurs = shading.comes_back(result, name, lambda other: _by_cell(result, other, shown))
    return field | {
        "recurs": {"data": _packed(recurs)} if recurs.any() else None,
        "zeroIsExtinct": zero_is_extinct,
        "log": isinstance(norm, LogNorm),
        # The values at the start, the middle and the end of the colours.
        "stops": [float(norm.inverse(share)) for share in (0.0, 0.5, 1.0)],
        "colours": [to_hex(colour) for colour in colour_map(np.linspace(0, 1, _COLOUR_STEPS))],
        "data": _packed(_leading_bytes(values)),
    }


def _leading_bytes(values: Array) -> Array:
    """Half of each double: six digits, and unlike a float it keeps 1e-60 apart from extinct.

    First bytes come first, then second bytes, which compresses far better.
    """
    rounded = values.astype(np.float64).view(np.uint64) + np.uint64(1 << 31)
    return np.asarray(rounded.astype(">u8").view(np.uint8).reshape(-1, 8)[:, :4].T)


def _whole_bytes(values: Array) -> Array:
    return np.asarray(values.astype(">i4").view(np.uint8).reshape(-1, 4).T)


def _packed(values: Array) -> str:
    return base64.b64encode(zlib.compress(values.tobytes())).decode("ascii")
