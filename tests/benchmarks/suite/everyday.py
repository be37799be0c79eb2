"""Studies as users write them, with every default: drawn histories, probes and no t_end."""
import numpy as np

from .bench import ROOT, SOURCES, Bench, print_table, read

JOBS = ROOT / "jobs" / "studies"
STUDIES = {
    "Li's map": JOBS / "li-refuge-map.toml",
    "Impulses": SOURCES / "studies" / "impulsive.toml",
    "A map": SOURCES / "studies" / "map.toml",
}


def everyday(bench: Bench) -> None:
    results = {name: bench.scratch / f"everyday-{i}.nc" for i, name in enumerate(STUDIES)}
    costs = bench.race({name: bench.refugia("run", STUDIES[name], results[name])
                        for name in STUDIES})
    rows = []
    for name, result in results.items():
        probes = read(result, "probe_count")
        rows.append([name, f"{probes.size:,}", f"{probes.mean():.1f}", f"{costs[name].cpu:.2f}",
                     f"{1000 * costs[name].cpu / probes.size:.2f}"])
    print_table("`everyday`: 16 members and every default, on one thread",
                ["Study", "Points", "Probes a point", "CPU s", "CPU ms a point"], rows)


def adaptive(bench: Bench) -> None:
    study = JOBS / "li-refuge-adaptive.toml"
    levels = 2 if bench.quick else 3
    count = 32 * 2**levels + 1
    settings: dict[str, dict[str, object]] = {
        "Adaptive": {"sampling.levels": levels},
        "Full": {"sampling": "{}", "parameters.p.count": count, "parameters.tau.count": count}}
    results = {name: bench.scratch / f"{name}.nc" for name in settings}
    costs = bench.race({name: bench.refugia("run", study, results[name], settings[name])
                        for name in settings})
    print_table(f"`adaptive`: Li's map at {count} x {count}, on one thread",
                ["Grid", "Points", "CPU s"],
                [[name, f"{read(result, 'steps').size:,}", f"{costs[name].cpu:.1f}"]
                 for name, result in results.items()])


def search(bench: Bench) -> None:
    study, result = JOBS / "search-stage-proportional-refuge.toml", bench.scratch / "search.nc"
    violated = 3
    rows = []
    for seed in range(1, 4 if bench.quick else 11):
        cost = bench.cost_of(bench.refugia("run", study, result,
                                           {"seed": seed, "sampling.counterexamples": 1}))
        outcomes = read(result, "claim_local_stability")
        found = np.flatnonzero(outcomes == violated)
        rows.append([str(seed), f"{found[0] + 1:,}" if found.size else "none",
                     f"{outcomes.size:,}", f"{cost.cpu:.1f}"])
    print_table("`search`: a counterexample to Li's theorem",
                ["Seed", "Points to the first", "With its rounding", "CPU s"], rows)
