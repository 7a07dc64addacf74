"""A record of the systems solved during a run, so that no model has to pass residuals along."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Literal

Method = Literal["dense", "refined", "sparse", "iterative"]


@dataclass
class SolverLog:
    """The methods used and the largest relative residual. `forced` overrides the choice of method."""

    forced: Method | None = None
    methods: list[str] = field(default_factory=list)
    residual: float | None = None

    def add(self, method: str, residual: float) -> None:
        if method not in self.methods:
            self.methods.append(method)
        self.residual = max(self.residual or 0.0, residual)


_current: ContextVar[SolverLog] = ContextVar("solver log")


def current() -> SolverLog:
    return _current.get(SolverLog())


@contextmanager
def recording(forced: Method | None = None) -> Iterator[SolverLog]:
    """Log every solution reached inside the block."""
    token = _current.set(SolverLog(forced))
    try:
        yield _current.get()
    finally:
        _current.reset(token)
