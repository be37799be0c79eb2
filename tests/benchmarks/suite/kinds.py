"""The cost of lags that vary, integrals and deep crashes, each against a twin without them."""
from dataclasses import dataclass

from .bench import Bench, print_table, read

SEASONS = 'define = { births = "1.5 + cos(t)", deaths = "0.4 + 0.25*sin(t)" }\n'
STAGES = """[define]
cold = "COLD"
laid = "if(mod(t, 365) < 180, r, r/3)*x/(1 + x)"
hatched = "laid(t - 2 - 10*cold)"
pupated = "hatched(t - 5 - 40*cold)"
emerged = "pupated(t - 1 - 8*cold)"
[states]
eggs = { kind = "real", rate = "laid - hatched - 0.1*eggs" }
larvae = { kind = "real", rate = "hatched - pupated - 0.1*larvae" }
pupae = { kind = "real", rate = "pupated - emerged - 0.1*pupae" }
x = { rate = "emerged - 0.05*x" }
"""


def states(**rates: str) -> str:
    return "".join(f'states.{name}.rate = "{rate}"\n' for name, rate in rates.items())


def gamma_logistic(shape: float, limit: str) -> str:
    return states(x=f"r*x*(1 - integral(s^{shape - 1}*exp(-s)*x(t - s), s, 0, {limit})"
                    f"/gamma({shape}))")


@dataclass(frozen=True)
class Pair:
    """Two models with a parameter r, which is swept from `low` to `high`."""

    name: str
    twin_name: str
    model: str
    twin: str
    low: float
    high: float
    points: int
    members: int = 1
    t_end: float | None = None  # if given, every member runs until then

    def study(self, model_file: str, points: int) -> str:
        solver = f"solver = {{ t_end = {self.t_end}, early_stop = false }}\n" if self.t_end else ""
        return (f'model = "{model_file}"\nensemble.members = {self.members}\n{solver}'
                f"parameters.r = {{ from = {self.low}, to = {self.high}, count = {points} }}\n")


CHAIN = states(x="r*x*(1 - far)", near="x - near", far="near - far")
PAIRS = [
    Pair("A state-dependent lag", "a constant one",
         states(x="r*x*(1 - x(t - 2 + 0.3/(1 + x)))"), states(x="r*x*(1 - x(t - 1.85))"),
         0.95, 1.4, 256, members=16, t_end=900),
    Pair("A seasonal lag", "a constant one",
         states(x="(r + sin(t))*x(t - 3 - sin(t)/9)*exp(-x(t - 3 - sin(t)/9)) - x"),
         states(x="(r + sin(t))*x(t - 3)*exp(-x(t - 3)) - x"), 3, 9, 256, members=16, t_end=2000),
    Pair("Three stages with seasonal durations", "constant durations",
         STAGES.replace("COLD", "exp(-1.5 - sin(2*pi*t/365))"), STAGES.replace("COLD", "0.28"),
         0.2, 0.6, 256, members=4, t_end=7300),
    Pair("Survival through the seasons", "its closed form",
         SEASONS + states(x="births(t - 2)*exp(-integral(deaths(s), s, t - 2, t))*x(t - 2)"
                            " - r*x - x^2"),
         SEASONS + states(x="births(t - 2)*exp(0.25*(cos(t) - cos(t - 2)) - 0.8)*x(t - 2)"
                            " - r*x - x^2"), 0.05, 0.3, 2048),
    Pair("A gamma kernel, cut off far out", "its chain", gamma_logistic(2, "50"), CHAIN,
         2.3, 3.2, 2048),
    Pair("A gamma kernel, cut off early", "its chain", gamma_logistic(2, "8"), CHAIN,
         2.3, 3.2, 512),
    Pair("A gamma kernel of shape 2.1", "the chain for 2", gamma_logistic(2.1, "inf"), CHAIN,
         2.3, 3.2, 64),
    Pair("Crashes below 1e-300", "mild cycles", states(x="r*x*(1 - x(t - 3.2))"),
         states(x="r*x*(1 - x(t - 1))"), 2.2, 2.6, 256, members=4, t_end=2000),
]


def kinds(bench: Bench) -> None:
    rows = []
    for pair in PAIRS:
        commands = {}
        for side, model in {"model": pair.model, "twin": pair.twin}.items():
            (bench.scratch / f"{side}.toml").write_text(f"parameters.r = {pair.low}\n{model}")
            study = bench.scratch / f"{side}-study.toml"
            study.write_text(pair.study(f"{side}.toml", pair.points // (4 if bench.quick else 1)))
            commands[side] = bench.refugia("run", study, bench.scratch / f"{side}.nc")
        cpu = {side: cost.cpu for side, cost in bench.race(commands).items()}
        steps = {side: read(bench.scratch / f"{side}.nc", "steps").sum() for side in commands}
        rows.append([f"{pair.name}, against {pair.twin_name}", f"{cpu['model']:.2f}",
                     f"{cpu['twin']:.2f}", f"{cpu['model'] / cpu['twin']:.1f}",
                     f"{steps['model'] / steps['twin']:.1f}"])
    print_table("Kinds of model against their twins, on one thread, whole process",
                ["Model", "CPU s", "Twin's CPU s", "Ratio", "Ratio of steps"], rows)
