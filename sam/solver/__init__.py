"""The one place that solves (I - A) x = y."""

from sam.solver.log import Method, SolverLog, recording
from sam.solver.operators import Array, Factored
from sam.solver.system import TOLERANCE, System

__all__ = ["TOLERANCE", "Array", "Factored", "Method", "SolverLog", "System", "recording"]
