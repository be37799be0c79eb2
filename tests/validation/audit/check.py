#!/usr/bin/python3
"""Sweeps families of models whose answer is known exactly, and counts the wrong labels.

It passes with no wrong verdict, no other fault, and at most 2% of the ordinary points undecided
or failed (10% with --quick). Needs xarray, netCDF4 and SciPy.
"""
import argparse
import shutil
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
import families  # noqa: E402, F401
from harness import AUDIT, FAMILIES  # noqa: E402

QUICK_POINTS = 8
MOST_OPEN = 0.02
MOST_OPEN_IF_QUICK = 0.1  # a few points give only a rough share


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", metavar="PROGRAM")
    parser.add_argument("names", metavar="FAMILY", nargs="*",
                        help=f"default all: {', '.join(FAMILIES)}")
    parser.add_argument("--seed", type=int, default=AUDIT.seed, help="chooses the points")
    parser.add_argument("--quick", action="store_true", help=f"{QUICK_POINTS} points of each model")
    parser.add_argument("--keep", type=Path, help="a folder in which the studies and results stay")
    args = parser.parse_intermixed_args()
    if not shutil.which(args.program):
        parser.error(f"{args.program} is no program; build it first")
    for name in args.names:
        if name not in FAMILIES:
            parser.error(f"there is no family '{name}'; choose from {', '.join(FAMILIES)}")
    AUDIT.program, AUDIT.seed = args.program, args.seed
    AUDIT.most_points = QUICK_POINTS if args.quick else None
    with tempfile.TemporaryDirectory() as scratch:
        AUDIT.folder = args.keep or Path(scratch)
        for name in args.names or FAMILIES:
            FAMILIES[name]()
    share = AUDIT.ordinary_open / max(AUDIT.ordinary, 1)
    print(f"{AUDIT.points} points: {AUDIT.wrong_verdicts} wrong verdicts, {AUDIT.other_faults} "
          f"other faults, {share:.1%} of the ordinary ones undecided or failed")
    too_open = share > (MOST_OPEN_IF_QUICK if args.quick else MOST_OPEN)
    return int(bool(AUDIT.wrong_verdicts or AUDIT.other_faults or too_open))


if __name__ == "__main__":
    sys.exit(main())
