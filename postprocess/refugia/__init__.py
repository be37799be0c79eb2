"""Figures, reports and tables from the results of Refugia's delay equation sweeps."""

from refugia.comparison import Comparison, Difference, diff
from refugia.dataset import open
from refugia.errors import InputError
from refugia.figures import plot
from refugia.page import report
from refugia.tidy import table

__version__ = "0.1.0"
__all__ = ["Comparison", "Difference", "InputError", "diff", "open", "plot", "report", "table"]
