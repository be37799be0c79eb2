"""A predator and its prey."""

import numpy as np

from harness import E, H, P, Result, differs, family, model, score, sobol


@family
def centres() -> None:
    p = sobol(128, a=(.1, 10, "log"), d=(.1, 10, "log"), b=(.1, 10, "log"))
    text = model(
        p, {"x": "x*(a - b*y)", "y": "y*(x - d)"},
        claims={"volterra": "mean(x) == d and mean(y) == a/b"},
    )
    r = Result("centre", text, p)
    score(r, "", "periodic", edge=True, claim=r["claim_volterra"] == "violated",
          floquet=differs(r["floquet_real"], 1, .02))
    p = sobol(64, a=(.3, 3, "log"), d=(.3, 3, "log"), K=(1e3, 1e9, "log"))
    text = model(
        p, {"x": "x*(a*(1 - x/K) - y)", "y": "y*(x - d)"},
        claims={"stable": "liminf(x) == d and limsup(x) == d"},
    )
    r = Result("damped-centre", text, p)
    score(r, P, "equilibrium", edge=True, claim=r["claim_stable"] == "violated")


@family
def slow_fast() -> None:
    p = sobol(128, eps=(1e-4, .1, "log"), k=(.05, 1.5, "log"), xs=(.05, 1.3))
    text = model(p, {"x": "x*(1 - x - y/(k + x))/eps", "y": "y*(x/(k + x) - xs/(k + xs))"})
    r = Result("slow-fast", text, p, 4)
    score(
        r, np.where(p["xs"] < 1, P, E),
        np.where(2 * p["xs"] < 1 - p["k"], "periodic", "equilibrium"),
    )


@family
def ratio_dependent() -> None:
    # Kuang and Beretta: the origin attracts some if c > 1 + d f
    p = sobol(256, c=(.2, 3), d=(.1, 1.2), f=(.3, 3))
    r = Result("ratio", model(p, {"x": "x*(1 - x) - c*x*y/(x + y)", "y": "f*y*(x/(x + y) - d)"}), p)
    lost = (p["d"] > 1) | (p["c"] * (1 - p["d"]) > 1)
    score(r, np.where(lost, E, np.where(p["c"] > 1 + p["d"] * p["f"], f"{E}|{H}", P)))


@family
def gestation() -> None:
    """The model of docs/models.md. x(t - tau) + y obeys V' <= r x (1 - x) + d x - d V,
    whence the cap."""
    p = sobol(128, r=(.5, 50, "log"), d=(.05, .6), tau=(.5, 50, "log"))
    text = model(
        p, {"x": "r*x*(1 - x) - eaten", "y": "eaten(t - tau) - d*y"}, {"eaten": "x*y/(1 + x)"},
        {"cap": "limsup(y) <= (r + d)^2/(4*r*d)"},
    )
    r = Result("gestation", text, p, 4)
    score(r, np.where(p["d"] < .5, P, E), claim=r["claim_cap"] == "violated")
    p = sobol(128, r=(.5, 20, "log"), K=(1, 1000, "log"), d=(.05, 1), tau=(.5, 30, "log"))
    text = model(
        p,
        {"x": "r*x*(1 - x/K) - x*y", "y": "x(t - tau)*y(t - tau) - d*y"},
        None, {"cap": "limsup(y) <= K*(r + d)^2/(4*r*d)"},
    )
    r = Result("gestation-linear", text, p, 4)
    score(r, P, claim=r["claim_cap"] == "violated")


@family
def units() -> None:
    """Rosenzweig and MacArthur, in any units of time and of numbers, with no ranges given."""
    p = sobol(256, k=(.1, 1), xs=(.05, 1.3), T=(1e-9, 1e4, "log"), S=(1e-6, 1e9, "log"))
    text = model(p, {"x": "T*x*(1 - x/S - y/(k*S + x))", "y": "T*y*(x/(k*S + x) - xs/(k + xs))"})
    r = Result("units", text, p, 4)
    score(
        r, np.where(p["xs"] < 1, P, E),
        np.where(2 * p["xs"] < 1 - p["k"], "periodic", "equilibrium"),
    )


@family
def food_chain() -> None:
    p = sobol(128, d=(.1, 1.2), m=(.05, 1), b=(1e-3, 1, "log"), T=(1e-5, 100, "log"))
    r = Result("food-chain", model(p, {"x": "T*x*(1 - x - y)", "y": "T*y*(x - d - z)",
                                       "z": "T*b*z*(y - m)"}), p, 4)
    rate = p["T"] * p["b"] * (np.maximum(1 - p["d"], 0) - p["m"])
    score(r, np.where(rate > 0, P, E), "equilibrium",
          invasion=differs(r["z_invasion_rate"], rate, 1e-6))
