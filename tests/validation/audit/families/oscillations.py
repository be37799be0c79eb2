"""A population beside a cycle or chaos whose means and multipliers are known."""

import numpy as np

from harness import E, P, Result, differs, family, model, real, score, sobol


@family
def invader_on_cycle() -> None:
    # x has mean 1, so y grows at e when rare
    p = sobol(128, e=(1e-5, .1, "+-"), c=(.1, 5, "log"), r=(1.7, 3.5))
    text = model(p, {"x": "r*x*(1 - x(t - 1))", "y": "y*(e + c*(x - 1) - y)"})
    r = Result("invader-cycle", text, p, 4)
    score(r, np.where(p["e"] > 0, P, E))


@family
def invader_on_chaos() -> None:
    p = sobol(64, e=(1e-4, .1, "+-"), c=(.003, .3, "log"))  # Lorenz's u has mean 0, by symmetry
    text = model(
        p,
        {
            "u": real("10*(v - u)"),
            "v": real("u*(28 - w) - v"),
            "w": real("u*v - 8/3*w"),
            "y": "y*(e + c*u - y)",
        },
    )
    r = Result("invader-chaos", text, p, 4)
    score(
        r, np.where(p["e"] > 0, P, E), "chaotic",
        edge=True,
        lyapunov=differs(r["lyapunov"], .9056, .05),
    )


@family
def multipliers() -> None:
    """A circle of period 2 pi with multiplier exp(-4 pi m), beside a logistic species
    with exp(-2 pi k)."""
    p = sobol(128, m=(.002, 1, "log"), k=(.002, 1, "log"))
    text = model(
        p,
        {
            "u": real("m*u*(1 - u^2 - v^2) - v"),
            "v": real("m*v*(1 - u^2 - v^2) + u"),
            "x": "k*x*(1 - x)",
        },
    )
    r = Result("multipliers", text, p, 4)
    score(
        r, P, "periodic",
        period=differs(r["period"], 2 * np.pi, 1e-4),
        count=r["attractor_count"] > 1,
        floquet=differs(
            r["floquet_real"], np.exp(-2 * np.pi * np.minimum(2 * p["m"], p["k"])), 0, .01
        ),
    )
