#!/usr/bin/python3
"""Kills runs with SIGKILL at random moments, resumes each, and compares every bit of the result.

usage: many_kills.py [KILLS [AT_ONCE [METHOD]]]

By default 1000, 1 and grid; METHOD may also be adaptive or search. REFUGIA names the program.
"""
import os
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from kills import STUDIES_IN_ROUNDS, STUDY, kill_repeatedly  # noqa: E402


def kill_in_own_folder(kills, seed):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        method = sys.argv[3] if len(sys.argv) > 3 else "grid"
        return kill_repeatedly(kills, random.Random(seed),
                               {"grid": STUDY, **STUDIES_IN_ROUNDS}[method])


def main():
    kills = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    at_once = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    shares = [len(range(i, kills, at_once)) for i in range(min(at_once, kills))]
    with ProcessPoolExecutor(at_once) as pool:
        outcomes = sum(pool.map(kill_in_own_folder, shares, range(2, 2 + at_once)), [])
    for (victim, left), count in sorted(Counter(outcomes).items()):
        print(f"{count:4} kills of {victim} left: {left}")
    print(f"All {len(outcomes)} ended identical to an unbroken run.")


if __name__ == "__main__":
    main()
