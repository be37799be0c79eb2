"""One population, with thresholds or delays."""

import numpy as np
from scipy.special import lambertw

from harness import E, H, P, Result, differs, family, model, score, sobol


@family
def allee() -> None:
    p = sobol(256, r=(.1, 2), K=(1, 1e4, "log"), share=(1e-4, .5, "log"))
    text = model(
        p, {"x": "r*x*(x/(share*K) - 1)*(1 - x/K)"},
        claims={"persists": "liminf(x) > 0", "dies": "limsup(x) == 0"},
    )
    r = Result("allee", text, p)
    score(
        r, H, "equilibrium",
        claim=(r["claim_persists"] == "confirmed") | (r["claim_dies"] == "confirmed"),
    )
    text = model(p, {"x": {"rate": "r*x*(x/(share*K) - 1)*(1 - x/K)", "range": ["0.01*K", "2*K"]}})
    r = Result("allee-ranged", text, p)
    score(r, H, "equilibrium")


@family
def hutchinson() -> None:
    p = sobol(128, r=(.1, 3, "log"), rt=(.2, 9))
    text = model(p, {"x": "r*x*(1 - x(t - rt/r))"}, claims={"mean_is_1": "mean(x) == 1"})
    r = Result("hutchinson", text, p)
    score(
        r, P, np.where(p["rt"] < np.pi / 2, "equilibrium", "periodic"),
        claim=r["claim_mean_is_1"] == "violated",
        root=differs(r["root_real"], lambertw(-p["rt"]).real * p["r"] / p["rt"], 1e-6),
    )


@family
def nicholson() -> None:
    p = sobol(128, b=(.3, 100, "log"), d=(.05, 2, "log"), tau=(.5, 40, "log"))
    text = model(
        p, {"x": "b*d*x(t - tau)*exp(-x(t - tau)) - d*x"}, claims={"cap": "limsup(x) <= b/exp(1)"}
    )
    r = Result("nicholson", text, p, 4)
    score(r, np.where(p["b"] > 1, P, E), np.where(p["b"] < np.e ** 2, "equilibrium", ""),
          claim=r["claim_cap"] == "violated")


@family
def budworm() -> None:
    p = sobol(256, r=(.05, .8), q=(2, 200, "log"))
    text = model(
        p, {"x": "r*x*(1 - x/q) - x^2/(1 + x^2)"}, claims={"global": "liminf(x) == equilibrium(x)"}
    )
    r = Result("budworm", text, p)
    count = np.array(
        [np.isreal(np.roots([a / q, -a, a / q + 1, -a])).sum() for a, q in zip(p["r"], p["q"])]
    )
    score(
        r, P, "equilibrium",
        equilibria=r["equilibrium_count"] != count,
        attractors=r["attractor_count"] != (count + 1) // 2,
        claim=(count == 3) & (r["claim_global"] == "confirmed"),
    )


@family
def thresholds() -> None:
    p = sobol(128, m=(1e-12, 1e-2, "+-"), r=(.1, 10, "log"))
    r = Result("ghost", model(p, {"x": {"rate": "r*x*(m - (x - 1)^2)", "range": [1.1, 2]}}), p)
    score(r, np.where(p["m"] > 0, H, E), edge=True)
    r = Result("transcritical", model(p, {"x": "r*x*(m - x)"}), p)
    score(r, np.where(p["m"] > 0, P, E), "equilibrium", edge=True)
    r = Result("near-neutral", model(p, {"x": "r*x*(1 - x - y)", "y": "r*y*(1 + m - x - y)"}), p)
    score(r, E, edge=True)
    p = sobol(64, q=(.1, 4), r=(.01, 10, "log"))
    score(Result("algebraic", model(p, {"x": "-r*x^(1 + q)"}), p), E, edge=True)


@family
def saturating_harvest() -> None:
    p = sobol(128, k=(1e-3, .9, "log"), h=(1e-4, 1.2, "log"), S=(1e-2, 1e6, "log"))
    r = Result("saturating-harvest", model(p, {"x": "x*(1 - x/S) - h*S*x/(k*S + x)"}), p, 4)
    has_upper_state = p["h"] < (1 + p["k"]) ** 2 / 4
    score(r, np.where(p["h"] < p["k"], P, np.where(has_upper_state, H, E)), "equilibrium")


@family
def delayed_allee() -> None:
    """Births peak at the size 2 K. An equilibrium at u K is stable at any lag if 1 < u < 3."""
    p = sobol(128, u=(1.05, 2.9), short=(-.5, .5), K=(1e-2, 1e5, "log"), tau=(.1, 30, "log"))
    births = "if(short > 0, exp(1)*(1 - short), exp(u)/u)*x(t - tau)^2/K*exp(-x(t - tau)/K)"
    r = Result("delayed-allee", model(p, {"x": births + " - x"}), p, 4)
    score(r, np.where(p["short"] > 0, E, H), "equilibrium")


@family
def source_and_sink() -> None:
    p = sobol(128, g=(.01, 2, "log"), d=(.01, 2, "log"), m=(.01, 100, "log"))
    r = Result("source-sink", model(p, {"x": "x*(g - x) + m*(y - x)",
                                        "y": "-d*y + m*(x - y)"}), p, 4)
    rate = (p["g"] - p["d"]) / 2 - p["m"] + np.hypot((p["g"] + p["d"]) / 2, p["m"])
    score(r, np.where(rate > 0, P, E), "equilibrium",
          invasion=differs(r["y_invasion_rate"], rate, 1e-6),
          decay=differs(r["x_decay_rate"], -rate, 1e-6))
