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
    # attractors
    "equilibrium": "#9bd3ae",
    "periodic": "#8580dc",
    "quasiperiodic": "#e3c22b",
    "chaotic": "#b8431f",
    # claims, and their conclusions
    "not_applicable": "#e6e6e6",
    "confirmed": "#4fb8b0",
    "violated": "#d7001e",
    "holds": "#4fb8b0",
    "fails": "#d7001e",
    # reasons
    "none": "#e6e6e6",
}

# For things without a meaning of their own, such as members.
SERIES = ("#004488", "#bb5566", "#c99700", "#228833", "#66ccee", "#aa3377", "#555555", "#ee7733")

MISSING = "#e6e6e6"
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
