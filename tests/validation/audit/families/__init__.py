"""Families of models whose answer is known exactly. Importing a file registers its families."""
from . import communities, epidemics, forcing, oscillations, predation, single_species

__all__ = ["communities", "epidemics", "forcing", "oscillations", "predation", "single_species"]
