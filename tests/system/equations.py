"""Writes a user's equations as a model and a study, and solves them with SciPy for comparison."""
import bisect
import json
from pathlib import Path

import netCDF4
import numpy as np
from scipy.integrate import solve_ivp

from harness import refugia


def keys(table):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())


def write_study(rates, history, parameters=None, kind="population", times=None, **solver):
    parameters = parameters or {}
    Path("model.toml").write_text(
        "[parameters]\n" + keys(dict.fromkeys(parameters, 1))
        + "".join(f"[states.{name}]\n" + keys({"rate": rate, "kind": kind})
                  for name, rate in rates.items()))
    output = {}
    if times is not None:
        output["times"] = [float(time) for time in times]
        solver.setdefault("t_end", output["times"][-1])
    Path("study.toml").write_text(
        f'model = "model.toml"\n[parameters]\n{keys(parameters)}[solver]\n{keys(solver)}'
        f"[output]\n{keys(output)}[[history]]\n{keys(history)}")


def readable(variable):
    if "flag_meanings" in variable.ncattrs():
        return np.array(variable.flag_meanings.split())[variable[...]].squeeze().tolist()
    return np.ma.filled(variable[...].astype(float), np.nan).squeeze()


def result_of(command, expect=0):
    refugia(command, "study.toml", "-o", "result.nc", "--overwrite", "--threads", 1, expect=expect)
    with netCDF4.Dataset("result.nc") as result:
        return {name: readable(variable) for name, variable in result.variables.items()}


def solve(rates, history, times, expect=0, **study):
    write_study(rates, history, times=times, **study)
    return result_of("solve", expect)


def run(rates, history, **study):
    write_study(rates, history, **study)
    return result_of("run")


def method_of_steps(rate, start, times, least_lag, kinks=()):
    """By time and state. `rate(t, now, past)` may call `past`, which is `start` up to time 0."""
    grid = [*np.arange(0, times[-1], least_lag), *(k for k in kinks if k < times[-1]), times[-1]]
    ends, pieces = np.unique(np.round(grid, 13)), []

    def past(time):
        if time <= 0 or not pieces:
            return np.array(start, dtype=float)
        return pieces[min(bisect.bisect_left(ends, time), len(pieces)) - 1](time)

    for span in zip(ends, ends[1:]):
        pieces.append(solve_ivp(rate, span, past(span[0]), "DOP853", dense_output=True,
                                args=[past], rtol=1e-11, atol=1e-13).sol)
    return np.array([past(time) for time in times])
