"""Competitors and food webs of Lotka and Volterra's kind."""
from itertools import combinations

import numpy as np
from scipy.optimize import linprog

from harness import E, H, IMP, P, Array, Result, differs, family, model, score, sobol


def lv_truth(r: Array, A: Array) -> tuple[str, float]:
    """x' = x (r - A x), dissipative. Gives the verdict and the interior equilibrium's root."""
    n, saturated = len(r), False
    rows: list[Array] = []
    for size in range(n):
        for residents in combinations(range(n), size):
            s = list(residents)
            x: Array = np.zeros(n)
            if s:
                x[s] = np.linalg.solve(A[np.ix_(s, s)], r[s])
            if (x[s] > 0).all():
                g: Array = r - A @ x
                g[s] = 0
                rows.append(g)
                stable = not s or np.linalg.eigvals(-x[s, None] * A[np.ix_(s, s)]).real.max() < 0
                saturated |= bool(stable and (np.delete(g, s) < 0).all())
    x = np.linalg.solve(A, r)
    root = np.linalg.eigvals(-x[:, None] * A).real.max() if (x > 0).all() else np.nan
    weights = linprog(np.ones(n), -np.array(rows), -np.ones(len(rows)), bounds=(1e-3, None))
    if weights.success:
        return P, root  # Jansen's average Lyapunov function
    if np.isnan(root):
        return f"{E}|{IMP}", root  # no interior equilibrium: every orbit goes to the boundary
    if saturated:
        return (H if root < 0 else f"{E}|{H}|{IMP}"), root
    return (f"{P}|{H}" if root < 0 else ""), root


def lv(name: str, n: int, low: float, high: float, food_web: bool = False,
       count: int = 512) -> None:
    ij = [(i, j) for i in range(n) for j in range(n) if i != j]
    p = sobol(
        count, **{f"r{i}": (.2, 2) for i in range(n)}, **{f"a{i}{j}": (low, high) for i, j in ij}
    )
    if food_web:  # the last species eats the others, and cannot live alone
        p[f"r{n-1}"] *= -.1
        for j in range(n - 1):
            p[f"a{n-1}{j}"] *= -1
            p[f"a{j}{n-1}"] *= 4
    own = [1.] * (n - 1) + [.01 if food_web else 1.]
    rates = {}
    for i in range(n):
        others = "".join(f" - a{i}{j}*x{j}" for j in range(n) if j != i)
        rates[f"x{i}"] = f"x{i}*(r{i} - {own[i]}*x{i}{others})"
    if not food_web:  # equal carrying capacities, so that coexistence is common
        for i, j in ij:
            p[f"a{i}{j}"] *= p[f"r{i}"] / p[f"r{j}"]
    res = Result(name, model(p, rates), p)
    truth = []
    for k in range(len(p["r0"])):
        A = np.diag(own)
        for i, j in ij:
            A[i, j] = p[f"a{i}{j}"][k]
        truth.append(lv_truth(np.array([p[f"r{i}"][k] for i in range(n)]), A))
    verdict, root = map(np.array, zip(*truth))
    score(
        res, verdict,
        root=differs(res["root_real"], root, 1e-6) | (np.isnan(root) != np.isnan(res["root_real"])),
    )


@family
def lotka_volterra() -> None:
    lv("lv2", 2, 0, 2)
    lv("lv3", 3, 0, 1.5)
    lv("lv4", 4, 0, 1.3)
    lv("lv4-web", 4, 0, 1.5, True, 256)


@family
def may_leonard() -> None:
    p = sobol(128, a=(0, 1), b=(1, 2.5))
    text = model(
        p,
        {"x": "x*(1 - x - a*y - b*z)", "y": "y*(1 - y - a*z - b*x)", "z": "z*(1 - z - a*x - b*y)"},
    )
    r = Result("may-leonard", text, p)
    inside = p["a"] + p["b"] < 2
    score(r, np.where(inside, P, IMP), np.where(inside, "equilibrium", "heteroclinic"))


@family
def chemostat() -> None:
    """The species that breaks even at the lower concentration wins, if that is below the feed's."""
    p = sobol(128, D=(.01, 10, "log"), feed=(.1, 1000, "log"), k=(.1, 100, "log"),
              q=(.1, 100, "log"))
    r = Result("chemostat", model(p, {
        "S": "D*(feed - S) - 2*D*S/(k + S)*x - 3*D*S/(q + S)*y",
        "x": "D*x*(2*S/(k + S) - 1)", "y": "D*y*(3*S/(q + S) - 1)"}), p, 4)
    left = np.minimum(p["feed"], np.minimum(p["k"], p["q"] / 2))
    score(r, E, "equilibrium", left=differs(r["S_liminf"], left, 1e-5),
          winner=(r["x_extinct"] > 0) & (left == p["k"]),
          decay=differs(r["y_decay_rate"], p["D"] * (1 - 3 * left / (p["q"] + left)), 1e-5))


@family
def unequal_cycle() -> None:
    """Chi, Hsu and Wu: the products of the gains and of the losses decide."""
    p = sobol(64, g0=(.1, .9), g1=(.1, .9), g2=(.1, .9), l0=(.1, 1), l1=(.1, 1), l2=(.1, 1))
    r = Result("unequal-cycle", model(p, {
        f"x{i}": f"x{i}*(1 - x{i} - (1 - g{i})*x{(i + 1) % 3} - (1 + l{i})*x{(i + 2) % 3})"
        for i in range(3)}), p, 4)
    inside = p["g0"] * p["g1"] * p["g2"] > p["l0"] * p["l1"] * p["l2"]
    score(r, np.where(inside, P, IMP), np.where(inside, "equilibrium", "heteroclinic"))


@family
def obligate_mutualists() -> None:
    p = sobol(128, a=(1, 16, "log"), S=(1e-3, 1e5, "log"), tau=(.1, 10, "log"))
    r = Result("mutualists", model(p, {"x": "x*(a*y(t - tau)/(S + y(t - tau)) - 1 - x/S)",
                                       "y": "y*(a*x/(S + x) - 1 - y/S)"}), p, 4)
    score(r, np.where(p["a"] > 4, H, E), "equilibrium")
