"""Seasons, and environments that drift."""

import numpy as np

from harness import E, P, Result, differs, family, model, score, sobol


@family
def periodic_logistic() -> None:
    p = sobol(256, r=(1e-6, 1, "+-"), a=(.1, 10, "log"), T=(1, 365, "log"))
    text = model(
        p, {"x": "x*(r + a*sin(2*pi*t/T) - x)"}, claims={"mean_is_r": "mean(x) == max(r, 0)"}
    )
    r = Result("periodic-logistic", text, p, 4)
    wrong_exponent = differs(r["lyapunov"], -abs(p["r"]), .02, 3 * r["lyapunov_error"])
    score(r, np.where(p["r"] > 0, P, E), np.where(p["r"] > 0, "periodic", "equilibrium"),
          period=differs(r["period"], p["T"], 1e-4), claim=r["claim_mean_is_r"] == "violated",
          floquet=differs(r["floquet_real"], np.exp(-p["r"] * p["T"]), 0, .003),
          lyapunov=wrong_exponent & (r["attractor"] == "periodic"))


@family
def short_seasons() -> None:
    p = sobol(256, r=(5e-4, .02, "log"), a=(.1, 3, "log"), T=(.5, 12, "log"))
    text = model(p, {"x": "x*(r + a*sin(2*pi*t/T) - x)"}, claims={"mean_is_r": "mean(x) == r"})
    r = Result("short-seasons", text, p)
    score(
        r, P, "periodic", claim=r["claim_mean_is_r"] == "violated", count=r["attractor_count"] > 1
    )


@family
def drifting() -> None:
    p = sobol(64, eps=(1e-8, 1e-2, "log"), r=(.1, 2))
    score(Result("worsening", model(p, {"x": "x*(r - eps*t - x)"}), p), E, edge=True)
    score(Result("recovering", model(p, {"x": "x*(r - 3*exp(-eps*t) - x)"}), p), P, edge=True)
    stress = {"rate": "-eps*u", "kind": "real", "range": [2.5, 3]}
    text = model(p, {"x": "x*(r - u - x)", "u": stress})
    score(Result("recovering-state", text, p), P, edge=True)
    score(Result("boom-bust", model(p, {"x": "x*(r/100 - eps*t/100)"}), p), E, edge=True)


@family
def seasonal_competitors() -> None:
    """Alone, each has the mean of its own growth rate, here 1."""
    p = sobol(128, a=(.2, 1.5), b=(.2, 1.5), swing=(.1, 3), T=(.5, 50, "log"))
    r = Result("seasonal-competitors", model(p, {
        "x": "x*(1 + swing*sin(2*pi*t/T) - x - a*y)",
        "y": "y*(1 + swing*cos(2*pi*t/T) - y - b*x)"}), p, 4)
    score(r, np.where(np.maximum(p["a"], p["b"]) < 1, P, E), "periodic",
          invasion=differs(r["y_invasion_rate"], 1 - p["b"], 0, r["y_invasion_rate_error"]),
          count=(np.minimum(p["a"], p["b"]) > 1) & (r["attractor_count"] != 2))
