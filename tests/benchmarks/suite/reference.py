"""Trajectories to measure errors against: SciPy's DOP853 on the logarithms of the states."""
from collections.abc import Callable

import numpy as np
from scipy.integrate import solve_ivp

from .bench import Array

TOLERANCE = 1e-12


def trajectories(rates: Callable[[Array, Array], Array], starts: Array, lags: Array,
                 times: Array) -> Array:
    """By trajectory, time and state, from constant histories.

    `rates(now, lagged)` and `starts` go by state and trajectory. Each trajectory counts time in
    its own lag, so that the method of steps can take them all as one system. With no lag, any
    positive `lags` will do.
    """
    def constant(_: float) -> Array:
        return np.log(starts).ravel()

    def growth(clock: float, logs: Array) -> Array:
        now = np.exp(logs).reshape(starts.shape)
        return np.ravel(lags * rates(now, np.exp(past(clock - 1)).reshape(starts.shape)) / now)

    past = constant
    clocks = times / lags[:, None]
    values = np.empty((*clocks.shape, len(starts)))
    for begin in range(int(np.ceil(clocks.max()))):
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then rejected
            past = solve_ivp(growth, (begin, begin + 1), past(begin), method="DOP853",
                             rtol=TOLERANCE / 10, atol=TOLERANCE, dense_output=True).sol
        member, moment = np.nonzero((clocks > begin) & (clocks <= begin + 1))
        if len(member) > 0:
            distinct, index = np.unique(clocks[member, moment], return_inverse=True)
            logs = past(distinct).reshape(*starts.shape, -1)
            values[member, moment] = np.exp(logs[:, member, index]).T
    return values
