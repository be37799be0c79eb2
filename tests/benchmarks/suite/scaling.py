"""Two cores against one, and the time to answer a study of one point."""
from pathlib import Path

from .bench import SOURCES, Bench, Command, print_table

STUDIES = SOURCES / "studies"
# Each with the count of its first axis, which --quick cuts. The first two take over 20 s on a core.
WORKS: list[tuple[str, Path, str, int]] = [
    ("Even", SOURCES / "baseline" / "sweep.toml", "p", 2600),
    ("Uneven", STUDIES / "uneven.toml", "tau", 640),
    ("One member a point", STUDIES / "one-member.toml", "p", 512),
]


def on_ranks(count: int, command: Command) -> Command:
    return ["mpirun", "--bind-to", "none", "--oversubscribe", "-n", count, *command]


def scaling(bench: Bench) -> None:
    rows = []
    for name, study, axis, count in WORKS:
        size = {f"parameters.{axis}.count": count // 8 if bench.quick else count}
        one, two = (bench.refugia("run", study, bench.scratch / "scaling.nc", size, threads)
                    for threads in (1, 2))
        costs = bench.race({("threads", 1): one, ("threads", 2): two,
                            ("ranks", 1): on_ranks(1, one), ("ranks", 2): on_ranks(2, one)})
        for kind in ("threads", "ranks"):
            alone, paired = costs[kind, 1], costs[kind, 2]
            rows.append([f"{name}, {kind}", f"{alone.wall:.2f}", f"{paired.wall:.2f}",
                         f"{alone.wall / paired.wall:.2f}", f"{alone.cpu:.2f}",
                         f"{paired.cpu:.2f}", f"{paired.megabytes:.0f}"])
    print_table("`scaling`: two cores against one",
                ["Work", "One, wall s", "Two, wall s", "Speed-up", "One, CPU s", "Two, CPU s",
                 "MB a process"], rows)


def latency(bench: Bench) -> None:
    commands: dict[str, Command] = {}
    for model in ("stage-proportional-refuge", "hassell-varley-refuge", "mackey-glass"):
        study = bench.scratch / f"{model}.toml"
        study.write_text(f'model = "{model}"\n')
        commands[f"`{model}`"] = bench.refugia("run", study, bench.scratch / "point.nc")
    commands["The first, under `mpirun -n 2`"] = on_ranks(2, next(iter(commands.values())))
    print_table("`latency`: one point, with every default", ["Model", "Wall s", "CPU s", "MB"],
                [[name, f"{cost.wall:.3f}", f"{cost.cpu:.3f}", f"{cost.megabytes:.0f}"]
                 for name, cost in bench.race(commands).items()])
