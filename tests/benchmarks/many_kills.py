#!/usr/bin/python3
"""Kills runs with SIGKILL at random moments, resumes each, and compares every bit of the result.

usage: many_kills.py [KILLS]     (200 by default; REFUGIA names the program)
"""
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

from kills import kill_repeatedly  # noqa: E402


def main():
    kills = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        outcomes = kill_repeatedly(kills, random.Random(2))
    for (victim, left), count in sorted(Counter(outcomes).items()):
        print(f"{count:4} kills of {victim} left: {left}")
    print(f"All {len(outcomes)} ended identical to an unbroken run.")


if __name__ == "__main__":
    main()
