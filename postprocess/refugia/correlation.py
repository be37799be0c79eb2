"""Partial rank correlations: how strongly each variable follows each swept parameter."""

import math
import warnings
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
import xarray as xr

from refugia import blocks, filling, search
from refugia.dataset import Array, Source
from refugia.errors import InputError, Notice
from refugia.result import Result, opened
from refugia.selection import At, checked_at, parse_names, select

COLUMNS = {
    "prcc": "partial rank correlation coefficient",
    "low": "lower end of its 95% interval",
    "high": "upper end of its 95% interval",
    "p_value": "two-sided p-value against no correlation",
}
_MOST_STATES = 6
_ROUNDING = 1e-12
NEEDS = f"a `refugia run` that sweeps a parameter, but no search: {search.UNEVEN}"


def sensitivity(
    path: Source, variables: str | Sequence[str] = (), *, at: Mapping[str, Any] | None = None
) -> xr.Dataset:
    """`prcc`, `low`, `high` and `p_value` along `quantity` and `parameter`, and `points` used.

    By default the quantities are the states' means and the outputs that vary.
    """
    with opened(path) as result:
        return correlations(result, parse_names(variables), checked_at(at))


def are_possible(result: Result) -> bool:
    return result.is_sweep and bool(result.parameters) and not result.is_search


def correlations(
    result: Result, variables: Sequence[str], at: At, most: int | None = None
) -> xr.Dataset:
    """With no `variables`, of at most `most` of the usual ones."""
    if not are_possible(result):
        raise InputError(f"{result.path}: rank correlations need {NEEDS}")
    if result.is_adaptive:  # whose later points crowd at boundaries
        result, at = filling.evenly_filled(result, at), {}
    elif result.computed is not None:
        warnings.warn("most nodes of a filled-out map repeat a computed point, so the intervals "
                      "are too narrow. Give the adaptive result itself.", Notice)
    chosen = select(result, at)
    inputs = {name: values for name, values in _parameters(result, chosen).items()
              if values.min() < values.max()}
    if not inputs:
        raise InputError("rank correlations need a parameter that varies")
    ranked = np.column_stack([ranks(values) for values in inputs.values()])
    rows, counts = {}, []
    for name in variables or _usual_variables(result):
        if result.meanings(name) or result.inner_dimensions(name):
            raise InputError(f"{name} is not one number for each point, so it has no rank. "
                             "For the risk of losing a population S, take S_extinct.")
        values = blocks.gather(result[name], chosen).ravel().astype(float)
        known = ~np.isnan(values)
        if not variables and not (known.any() and values[known].min() < values[known].max()):
            continue
        own = ranked if known.all() else np.column_stack([ranks(each) for each in ranked[known].T])
        rows[name] = with_intervals(partial_correlations(own, ranks(values[known])), known.sum())
        counts.append(int(known.sum()))
        if not variables and len(rows) == most:
            break
    if not rows:
        raise InputError("no state's mean and no output varies here; name what to correlate")
    table = np.array(list(rows.values()))
    found: dict[str, Any] = {
        name: (("quantity", "parameter"), table[:, i], {"long_name": about})
        for i, (name, about) in enumerate(COLUMNS.items())
    }
    found["points"] = ("quantity", counts, {"long_name": "points at which it has a value"})
    return xr.Dataset(found, {"quantity": list(rows), "parameter": list(inputs)})


def _usual_variables(result: Result) -> list[str]:
    means = [f"{state}_mean" for state in result.states if f"{state}_mean" in result]
    outputs = [name for name in result.names() if "formula_output" in result[name].attrs]
    return means[:_MOST_STATES] + outputs


def _parameters(result: Result, chosen: list[Array]) -> dict[str, Array]:
    if not result.is_grid:
        return {name: blocks.gather(result[name], chosen) for name in result.parameters}
    axes = [result[name].values[index] for name, index in zip(result.parameters, chosen)]
    return {name: values.ravel()
            for name, values in zip(result.parameters, np.meshgrid(*axes, indexing="ij"))}


def ranks(values: Array) -> Array:
    """Equal values share the mean of their ranks."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[which])


def partial_correlations(inputs: Array, output: Array) -> Array:
    """Of the output with each column, given the others; NaN where that is not defined."""
    count, columns = inputs.shape
    undefined = np.full(columns, np.nan)
    if count <= columns + 2:
        return undefined
    centred = np.column_stack([inputs, output])
    centred -= centred.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    if not lengths.all():
        return undefined
    matrix = centred.T @ centred / np.outer(lengths, lengths)
    if np.linalg.eigvalsh(matrix[:-1, :-1])[0] < _ROUNDING:  # the inputs determine each other
        return undefined
    inverse = np.linalg.inv(matrix[:-1, :-1])
    slopes = inverse @ matrix[:-1, -1]
    unexplained = max(0.0, 1 - matrix[:-1, -1] @ slopes)
    # What the other columns leave of the output's variance; if nothing, there is no correlation.
    left = slopes**2 / np.diag(inverse) + unexplained
    return np.asarray(slopes / np.sqrt(np.diag(inverse) * np.where(left > _ROUNDING, left, np.nan)))


def with_intervals(coefficients: Array, count: int) -> list[Array]:
    """The COLUMNS, by Fisher's transformation. Ranks widen its variance by about 1 + r^2/2."""
    freedom = max(1, count - 3 - (len(coefficients) - 1))
    coefficients = np.clip(coefficients, -1, 1)
    with np.errstate(divide="ignore"):
        z = np.arctanh(coefficients)
    reach = NormalDist().inv_cdf(0.975) * np.sqrt((1 + coefficients**2 / 2) / freedom)
    p_values = np.array([math.erfc(abs(each) * math.sqrt(freedom / 2)) for each in z])
    return [coefficients, np.tanh(z - reach), np.tanh(z + reach), p_values]
