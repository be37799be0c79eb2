"""Epidemics, in which the basic reproduction number decides."""

import numpy as np

from harness import E, P, Result, differs, family, model, score, sobol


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


@family
def malaria() -> None:
    """Ross and Macdonald's model with both incubation periods, in days. It is monotone."""
    p = sobol(128, R0=(.2, 50, "log"), g=(.002, .1, "log"), m=(.05, .5, "log"), tau=(5, 30))
    r = Result("malaria", model(p, {
        "h": {"rate": "R0*g*v(t - tau)*(1 - h) - g*h", "range": [.001, 1]},
        "v": {"rate": "m*h(t - 10)*(1 - v) - m*v", "range": [.001, 1]}}), p, 4)
    score(r, np.where(p["R0"] > 1, P, E), "equilibrium",
          level=differs(r["h_limsup"], np.maximum((p["R0"] - 1) / (p["R0"] + 1), 0), 1e-5))


@family
def school_terms() -> None:
    p = sobol(128, e=(1e-3, .5, "+-"), g=(.5, 20, "log"), share=(.2, .9))
    r = Result("school-terms", model(p, {
        "I": {"rate": "if(mod(t, 1) < share, g*(1 + e)/share, 0)*I*(1 - I) - g*I",
              "range": [.001, 1]}}), p, 4)
    score(r, np.where(p["e"] > 0, P, E), np.where(p["e"] > 0, "periodic", "equilibrium"),
          invasion=differs(r["I_invasion_rate"], p["e"] * p["g"], 0, r["I_invasion_rate_error"]))
