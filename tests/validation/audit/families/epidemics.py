"""Epidemics, in which the basic reproduction number decides."""

import numpy as np

from harness import E, P, Result, family, model, score, sobol


@family
def epidemics() -> None:
    p = sobol(256, R0=(.3, 20, "log"), g=(.05, 1, "log"), m=(2e-5, 1e-2, "log"))
    beta = "R0*(g + m)"
    text = model(
        p, {"S": f"m - {beta}*S*I - m*S", "I": f"{beta}*S*I - (g + m)*I", "R": "g*I - m*R"}
    )
    r = Result("sir-births", text, p)
    score(r, np.where(p["R0"] > 1, P, E), "equilibrium")
    text = model(
        p, {"S": "m*R - R0*g*S*I/(S + I + R)", "I": "R0*g*S*I/(S + I + R) - g*I", "R": "g*I - m*R"}
    )
    r = Result("sirs-closed", text, p)
    score(r, np.where(p["R0"] > 1, P, E), "equilibrium")
    r = Result("sir-closed", model(p, {"S": "-R0*g*S*I", "I": "R0*g*S*I - g*I", "R": "g*I"}), p)
    score(r, E, "equilibrium", S_dies=r["S_extinct"] > 0)
    p = sobol(256, R0=(.3, 20, "log"), g=(10, 100, "log"), m=(.01, .05), b=(0, .3))  # in years
    text = model(
        p, {"S": "m - beta*S*I - m*S", "I": "beta*S*I - (g + m)*I"},
        {"beta": "R0*(g + m)*(1 + b*cos(2*pi*t))"},
    )
    r = Result("sir-seasonal", text, p, 4)
    score(r, np.where(p["R0"] > 1, P, E))
