"""Moving a table's cells as little as possible so that given sums hold."""

from sam.models.maintenance.balancing.problem import Balanced, Problem
from sam.models.maintenance.balancing.scaling import gras, gras_cells, ras

__all__ = ["Balanced", "Problem", "gras", "gras_cells", "ras"]
