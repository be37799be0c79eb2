"""Cell edges and the outlines of regions on a grid."""

import contourpy
import numpy as np

from refugia.dataset import Array

_SMOOTHING_ROUNDS = 80


def edges(centres: Array, logarithmic: bool) -> Array:
    """Where cells meet: halfway between their centres, as the axis' scale sees it."""
    if len(centres) == 1:
        half = 0.05 * abs(centres[0]) or 0.5
        return np.array([centres[0] - half, centres[0] + half])
    return position(np.arange(len(centres) + 1) - 0.5, centres, logarithmic)


def position(indices: Array, centres: Array, logarithmic: bool) -> Array:
    """The coordinates of fractional indices, up to one cell beyond each end."""
    scaled = np.log(centres) if logarithmic else centres
    extended = np.concatenate([[2 * scaled[0] - scaled[1]], scaled, [2 * scaled[-1] - scaled[-2]]])
    values = np.interp(indices, np.arange(-1, len(centres) + 1), extended)
    return np.asarray(np.exp(values) if logarithmic else values)


def zero_lines(field: Array) -> list[Array]:
    """Where field[i, j] changes sign, as rows of (i, j); the positive side is on the left."""
    padded = np.ma.masked_invalid(np.pad(field, 1, mode="edge").T)  # type: ignore[no-untyped-call]
    generator = contourpy.contour_generator(z=padded, line_type="Separate", corner_mask=False)
    return [np.asarray(line) - 1 for line in generator.lines(0.0)]


def outlines(inside: Array) -> list[Array]:
    """The border between cells of 1 and of 0 (NaN is neither), without the staircase.

    Each vertex slides only between the two cell centres that it separates, so the smooth line
    has the same cells on each side as the staircase.
    """
    return [_smoothed(line) for line in zero_lines(inside - 0.5)]


def cell_outlines(inside: Array) -> list[Array]:
    """The same border, along the edges of the cells."""
    parts = 8
    fine = np.kron(inside, np.ones((parts, parts)))
    return [(line + 0.5) / parts - 0.5 for line in zero_lines(fine - 0.5)]


def relaxed(line: Array, sides: Array) -> Array:
    """An outline without the wider steps that it has where sides[i, j] nodes share a record.

    No vertex moves by more than half of such a step.
    """
    ends = (np.floor(line).astype(int), np.ceil(line).astype(int))
    inside = ((ends[0] >= 0) & (ends[1] < sides.shape)).all(axis=1)
    step = np.zeros(len(line))
    step[inside] = np.maximum(*(sides[tuple(each[inside].T)] for each in ends))
    if step.max(initial=0) <= 1:
        return line
    places = np.arange(len(line))
    reach = np.minimum(2 * np.maximum(step - 1, 0), np.minimum(places, places[::-1])).astype(int)
    smooth = line
    for _ in range(2):
        sums = np.vstack([[0, 0], smooth.cumsum(axis=0)])
        smooth = (sums[places + reach + 1] - sums[places - reach]) / (2 * reach + 1)[:, None]
    return np.asarray(np.clip(smooth, line - step[:, None] / 2, line + step[:, None] / 2))


def _smoothed(line: Array) -> Array:
    slack = np.where(np.abs(line - line.round()) > 0.25, 0.45, 0.0)
    smooth = line.copy()
    for _ in range(_SMOOTHING_ROUNDS):
        chord = smooth[2:] - smooth[:-2]
        offset = smooth[1:-1] - smooth[:-2]
        across = chord[:, 0] * offset[:, 1] - chord[:, 1] * offset[:, 0]
        # Move halfway to where the neighbours' chord crosses the vertex' own track.
        slope = np.column_stack([chord[:, 1], -chord[:, 0]])
        smooth[1:-1] += 0.5 * across[:, None] / np.where(np.abs(slope) > 0.1, slope, np.inf)
        smooth = np.clip(smooth, line - slack, line + slack)
    return smooth
