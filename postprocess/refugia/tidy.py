"""A result as tidy CSV: a row for each point, a column for each variable."""

import csv
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, TextIO

import numpy as np

from refugia import blocks, correlation, filling, search, selection
from refugia.dataset import Array, PathLike, Source
from refugia.diagram import Diagram
from refugia.errors import InputError, require_known
from refugia.output import replacing
from refugia.result import Result, opened
from refugia.selection import At

_VALUES_AT_ONCE = 1 << 19


def table(
    path: Source,
    output: PathLike | TextIO,
    *,
    variables: str | Sequence[str] = (),
    along: str | None = None,
    at: Mapping[str, Any] | None = None,
    fill_out: bool = False,
    level: int | None = None,
    interpolate: bool = False,
    reported: bool = False,
) -> None:
    """Write a result as CSV, to a path or a stream.

    `along` names a dimension within the points, such as `member`, to have a row for each entry.
    Along `parameter`, the rows are those of `refugia.sensitivity`.
    `fill_out`, `level` or `interpolate` gives an adaptive result as `refugia.fill_out` does.
    `reported` keeps only a search's counterexamples and closest approaches.
    """
    names, at = selection.parse_names(variables), selection.checked_at(at)
    with opened(path) as result:
        only = search.reported(result) if reported else None
        # Without these, a row's record could be taken for a computed one, or for an equal share.
        caveat = result.added("map_share") if result.is_adaptive else None
        if fill_out or interpolate or level is not None:
            swept = {name: at[name] for name in at if name not in result.data.dims}
            result = filling.filled_part(result, level, swept, interpolate)
            at = {name: at[name] for name in at if name not in swept}
            caveat = result.spelling("computed")
        if result.is_trace:
            rows = _of_trace(Diagram(result), names, along or "point", at)
        elif along == "parameter":
            rows = _correlations(result, names, at)
        else:
            names = _columns(result, names, along)
            rows = _rows(result, names + [caveat] if caveat and caveat not in names else names, at,
                         only)
        with ExitStack() as stack:
            if isinstance(output, str | os.PathLike):
                scratch = stack.enter_context(replacing(output))
                output = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
            csv.writer(output, lineterminator="\n").writerows(rows)


def _correlations(result: Result, variables: Sequence[str], at: At) -> Iterator[Sequence[Any]]:
    found = correlation.correlations(result, variables, at)
    yield ["quantity", "parameter", *correlation.COLUMNS, "points"]
    for i, name in enumerate(found.quantity.values):
        for j, parameter in enumerate(found.parameter.values):
            numbers = (float(found[column][i, j]) for column in correlation.COLUMNS)
            yield [_as_text(name), _as_text(parameter),
                   *("" if np.isnan(each) else each for each in numbers), int(found.points[i])]


def _of_trace(
    diagram: Diagram, variables: Sequence[str], along: str, at: At
) -> Iterator[Sequence[Any]]:
    """A row for each point, special point or branch. A point's row starts with its branch."""
    result = diagram.result
    require_known("dimension", along, ("point", "special", "branch"))
    own = {str(each.dims[0]) for name in variables if (each := result[name]).dims}
    dimension = own.pop() if len(own) == 1 and along == "point" else diagram.spelling(along)
    known = [name for name in result.names() if result[name].dims == (dimension,)]
    for name in variables:
        require_known(f"variable along {dimension}", name, known)
    places = {name: stored for name in result.parameters for stored in (name, f"special_{name}")
              if result[stored].dims == (dimension,)}
    chosen = np.ones(result.data.sizes[dimension], dtype=bool)
    for name, wanted in at.items():
        require_known("swept parameter", name, places)
        chosen &= selection.within(result[places[name]].values, wanted)
    columns = {dimension: np.arange(len(chosen))}
    if dimension == "point":
        sizes = diagram.read("branch_size").astype(int)
        columns[diagram.spelling("branch")] = np.repeat(np.arange(len(sizes)), sizes)
        columns[diagram.spelling("branch_kind")] = np.repeat(diagram.names("branch_kind"), sizes)
    for name in (*places.values(), *(variables or known)):
        columns[name] = _printable(result, name, result[name].values)
    yield [_as_text(name) for name in columns]
    yield from zip(*(values[chosen].tolist() for values in columns.values()))


def _columns(result: Result, variables: Sequence[str], along: str | None) -> list[str]:
    inner = {name: result.inner_dimensions(name) for name in result.names()}
    if variables:
        for name in variables:
            require_known("variable", name, inner)
        widest = max((inner[name] for name in variables), key=len)
        for name in variables:
            if inner[name] != widest[:len(inner[name])]:
                raise InputError(
                    f"{name} is along {inner[name][0]} and another variable along {widest[0]}. "
                    "Write a table for each."
                )
        if along and along not in widest:
            raise InputError(f"none of {', '.join(variables)} is along '{along}'")
        return list(variables)
    if along:
        require_known("dimension", along, sorted({each[-1] for each in inner.values() if each}))
        return [name for name in inner if inner[name][-1:] == (along,)]
    return [name for name in inner if result.is_solution or not inner[name]]


def _rows(result: Result, names: list[str], at: At, only: Array | None) -> Iterator[Sequence[Any]]:
    inner = max((result.inner_dimensions(name) for name in names), key=len)
    dimensions = [*result.point_dimensions, *inner]
    indices = selection.select(result, {name: at[name] for name in at if name not in inner})
    if only is not None:
        indices = [np.intersect1d(indices[0], only)]
    for name in inner:
        whole = np.arange(result.data.sizes[name])
        indices.append(selection.along(result, name, at[name]) if name in at else whole)
    header = [*result.point_dimensions, *([] if result.is_grid else result.parameters), *inner,
              *names]
    yield [_as_text(name) for name in header]
    shape = [len(index) for index in indices]
    for block in blocks.split(shape, max(1, _VALUES_AT_ONCE // len(header))):
        chosen = {name: index[part] for name, index, part in zip(dimensions, indices, block)}
        yield from zip(*(_cells(result, name, chosen) for name in header))


def _cells(result: Result, name: str, chosen: dict[str, Array]) -> list[Any]:
    """A column's cells for the rows at every combination of the chosen indices."""
    if name in result:
        variable = result[name]
        own = [str(dimension) for dimension in variable.dims]
        values = _printable(result, name, blocks.gather(variable, [chosen[each] for each in own]))
    else:  # a dimension without a coordinate
        own, values = [name], chosen[name]
    values = values.reshape([len(index) if each in own else 1 for each, index in chosen.items()])
    return list(np.broadcast_to(values, [len(index) for index in chosen.values()]).ravel().tolist())


def _printable(result: Result, name: str, values: Array) -> Array:
    if meanings := result.meanings(name):
        texts = np.array([_as_text(meaning) for meaning in meanings], dtype=object)
        return np.asarray(texts[values], dtype=object)
    if values.dtype.kind != "f":
        return values
    missing = np.isnan(values)
    if result.is_count(name):
        values = np.where(missing, 0, values).astype(np.int64)  # a count that masking made real
    return np.where(missing, "", values.astype(object))


def _as_text(text: str) -> str:
    """Keep a spreadsheet from taking text for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
