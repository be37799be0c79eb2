"""One colour for each meaning, in every figure and page; all differ under colour blindness."""

MEANINGS = {
    "not_computed": "#ffffff",
    "undecided": "#666666",
    "failed": "#000000",
    "unbounded": "#661144",
    # verdicts
    "permanent": "#8cc4ec",
    "extinction": "#e8963a",
    "history_dependent": "#f7ec8f",
    "impermanent": "#b03cf0",
    # what permanence rests on
    "invasion": "#0066cc",
    "sampled": "#ccaa88",
    # attractors
    "equilibrium": "#9bd3ae",
    "periodic": "#8580dc",
    "quasiperiodic": "#e8cf1a",
    "chaotic": "#b8431f",
    "heteroclinic": "#b03cf0",
    # claims, and their conclusions
    "not_applicable": "#e6e6e6",
    "confirmed": "#4fb8b0",
    "violated": "#d7001e",
    "holds": "#4fb8b0",
    "fails": "#d7001e",
    # what a search reports, with none
    "counterexample": "#8c0014",
    "closest_approach": "#004488",
    "closest_inside": "#c99700",
    "closest_undecided": "#555555",
    # reasons
    "none": "#e6e6e6",
    "transient": "#66ccee",
    "slow_convergence": "#ee7733",
    "unstable_equilibrium": "#aa6688",
    "weak_exponent": "#aaee88",
    "below_range": "#8888ee",
    "changing_forcing": "#ccaa88",
    "weak_invasion": "#008844",
    "contradiction": "#882200",
    "weak_damping": "#0022ff",
    "residue": "#330044",
    "intermittent": "#ee2244",
    "not_finite": "#000000",
    "step_too_small": "#664488",
    "step_budget": "#aaaaaa",
    "future_lag": "#004444",
    "history_discarded": "#000099",
    "bad_history": "#662222",
    "chattering": "#ffee00",
    "endless_firing": "#dd00bb",
    # where a probe starts, with unstable_equilibrium
    "stable_equilibrium": "#9bd3ae",
    "boundary_attractor": "#e8963a",
    "heteroclinic_cycle": "#b03cf0",
    "face": "#f7ec8f",
}

# For things without a meaning of their own, such as members.
SERIES = ("#004488", "#bb5566", "#c99700", "#228833", "#66ccee", "#aa3377", "#555555", "#ee7733")

# The curves of a bifurcation diagram: dark, so that they show on any map.
CURVES = {
    "supercritical": "#002b8f", "subcritical": "#b0004b", "hopf": "#4b0082", "fold": "#1a1a1a",
    "transcritical": "#00662e", "cycle_fold": "#7a4a00", "period_doubling": "#008fa8",
    "pitchfork": "#7d7d00", "boundary": "#777777",
}
SPECIAL = "#d7001e"

MISSING = "#e6e6e6"
PROBES_ONLY = "#ee88cc"  # beside SEQUENTIAL
INK = "#1a1a1a"
MEASURED = SERIES[0]
SEQUENTIAL = "viridis"
DIVERGING = "RdBu_r"


def flag_colours(meanings: list[str]) -> list[str]:
    return [MEANINGS.get(name, SERIES[i % len(SERIES)]) for i, name in enumerate(meanings)]


def words(meaning: str) -> str:
    return meaning.replace("_", " ").replace("history dependent", "history-dependent")


def darker(colour: str, factor: float = 0.65) -> str:
    """For thin lines, on which a fill's colour would be too pale."""
    return "#" + bytes(round(part * factor) for part in bytes.fromhex(colour[1:])).hex()


def paler(colour: str) -> str:
    """For a band between lines."""
    return "#" + bytes(round(170 + part / 3) for part in bytes.fromhex(colour[1:])).hex()
