"""A stored table as the labelled arrays of a domestic input-output model, whatever its shape."""

from sam.economy.closure import Closure, close_households
from sam.economy.context import Context
from sam.economy.measures import Measure, itemised, load_measures
from sam.economy.notes import Notes
from sam.economy.production import Economy, load_economy
from sam.economy.structure import Structure, structure_of

__all__ = [
    "Closure",
    "Context",
    "Economy",
    "Measure",
    "Notes",
    "Structure",
    "close_households",
    "itemised",
    "load_economy",
    "load_measures",
    "structure_of",
]
