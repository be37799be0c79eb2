#!/usr/bin/python3
"""Compares default runs with runs ten times as long, at a hundredth of the tolerance and with no
early stopping. Prints a Markdown table, and exits 1 if the labels differ too often."""
import argparse
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import numpy.typing as npt

HERE = Path(__file__).resolve().parent
MOST_DIFFERENT = {"verdict": 0.001, "attractor": 0.005}
MOST_UNDECIDED = 0.03
Words = npt.NDArray[np.str_]


@dataclass
class Agreement:
    points: int
    undecided: int
    decided_in_both: int
    different: list[int]

    @staticmethod
    def of(default: Words, strict: Words) -> "Agreement":
        open_words = ["undecided", "failed"]
        undecided = np.isin(default, open_words)
        both = ~undecided & ~np.isin(strict, open_words)
        different = np.flatnonzero(both & (default != strict))
        return Agreement(len(default), int(undecided.sum()), int(both.sum()), different.tolist())

    def is_acceptable(self, variable: str) -> bool:
        return (len(self.different) <= MOST_DIFFERENT[variable] * self.decided_in_both
                and self.undecided <= MOST_UNDECIDED * self.points)

    def cells(self) -> str:
        return (f"{len(self.different)} of {self.decided_in_both} | "
                f"{100 * self.undecided / self.points:.2f}%")


def run(program: Path, study: Path, result: Path, settings: list[str]) -> None:
    options = [word for setting in settings for word in ("--set", setting)]
    subprocess.run([program, "run", study, "-o", result, "--quiet", "--overwrite", *options],
                   check=True, stdout=subprocess.DEVNULL)


def words(result: Path, variable: str) -> Words:
    with netCDF4.Dataset(result) as data:
        labels: Words = np.array(data[variable].flag_meanings.split())[data[variable][:]]
        return labels


def strict_settings(default_result: Path) -> list[str]:
    with netCDF4.Dataset(default_result) as data:
        solver = tomllib.loads(data.study)["solver"]
    return [f"solver.t_end={10 * solver['t_end']}", f"solver.rtol={solver['rtol'] / 100}",
            f"solver.atol={solver['atol'] / 100}", "solver.early_stop=false"]


def compare(program: Path, study: Path, points: int, folder: Path) -> dict[str, Agreement]:
    default, strict = folder / f"{study.stem}.nc", folder / f"{study.stem}-strict.nc"
    size = [f"sampling.points={points}"]
    run(program, study, default, size)
    run(program, study, strict, size + strict_settings(default))
    return {name: Agreement.of(words(default, name), words(strict, name))
            for name in MOST_DIFFERENT}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", type=Path, default=sorted(HERE.glob("*.toml")))
    parser.add_argument("--program", type=Path, default=HERE.parents[1] / "build" / "refugia")
    parser.add_argument("--points", type=int, default=2048)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the results")
    args = parser.parse_args()
    print("| Study | Verdicts that differ | Undecided | Kinds that differ | Undecided |")
    print("|---|---|---|---|---|")
    acceptable = True
    with tempfile.TemporaryDirectory() as scratch:
        for study in args.studies:
            found = compare(args.program, study, args.points, args.keep or Path(scratch))
            print(f"| {study.stem} | {found['verdict'].cells()} | {found['attractor'].cells()} |",
                  flush=True)
            acceptable &= all(found[name].is_acceptable(name) for name in found)
    return 0 if acceptable else 1


if __name__ == "__main__":
    sys.exit(main())
