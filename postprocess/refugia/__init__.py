"""Runs Refugia's delay equation studies, and makes figures, reports and tables of the results."""

from refugia.comparison import Comparison, Difference, diff
from refugia.computing import replay, run, solve, trace
from refugia.correlation import sensitivity
from refugia.dataset import open
from refugia.errors import InputError, Notice, Stopped
from refugia.figures import plot
from refugia.filling import fill_out
from refugia.page import report
from refugia.tidy import table

__version__ = "0.1.0"
__all__ = [
    "Comparison", "Difference", "InputError", "Notice", "Stopped", "diff", "fill_out", "open",
    "plot", "replay", "report", "run", "sensitivity", "solve", "table", "trace",
]
