"""Which numbers of an adaptive map may be interpolated, and between which points."""

import numpy as np

from refugia.dataset import Array
from refugia.result import Result

_OF_EQUILIBRIA = ("root_real", "root_imag")
_OF_THE_RUN = ("settle_time", "horizon")


def regimes(result: Result, name: str) -> Array | None:
    """A number for each point, which points share if the variable is continuous between them.

    None if it is never interpolated: a flag, a count, or a list whose entries need not match.
    """
    variable, inner = result[name], result.inner_dimensions(name)
    if variable.dtype.kind != "f" or result.is_count(name) or inner not in (
            (), ("attractor_index",)):
        return None
    if "formula_output" in variable.attrs:
        values = variable.values[np.isfinite(variable.values)]
        return None if (values == values.round()).all() else _numbered(result, [])
    if name.startswith("probe_") or name.rstrip("_") in _OF_THE_RUN:
        return None
    if name in (*_OF_EQUILIBRIA, *(f"{state}_equilibrium" for state in result.states)):
        return _numbered(result, _columns(result, "equilibrium_count"))
    columns = _columns(result, "verdict", "attractor", "attractor_count",
                       result.spelling("coexisting_attractor"))
    # An exact 0 says that a population dies out, or that no history reaches an attractor.
    own = [variable.values == 0]
    if inner:
        order = attractor_order(result)
        own += _columns(result, "attractor_kind") + [size == 0 for size in _sizes(result)]
        own = [np.take_along_axis(each, order, axis=1) for each in own]
    return _numbered(result, columns + own)


def attractor_order(result: Result) -> Array:
    """By size. They are stored by their basins, and so change places from point to point."""
    stored = np.indices((result.point_count, result.data.sizes["attractor_index"]))[1]
    return np.asarray(np.lexsort([stored, *reversed(_sizes(result))], axis=1))


def _sizes(result: Result) -> list[Array]:
    return _columns(result, *(f"attractor_{state}_limsup" for state in result.dynamic_states))


def _columns(result: Result, *names: str) -> list[Array]:
    return [np.nan_to_num(result[name].values, nan=-1) for name in names if name in result]


def _numbered(result: Result, columns: list[Array]) -> Array:
    """Equal rows get equal numbers."""
    table = np.column_stack([np.zeros(result.point_count), *columns]).astype(np.int16, order="C")
    rows = table.view(f"V{table.shape[1] * table.itemsize}").ravel()
    return np.asarray(np.unique(rows, return_inverse=True)[1], dtype=np.int32)
