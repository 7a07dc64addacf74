"""The routes by which an injection into one account reaches another."""

import numpy as np
from pydantic import Field

from sam.analyses.distribution._circuit import circuit_for, described
from sam.analyses.distribution._keys import BehaviourKeys
from sam.analyses.work import Work
from sam.economy.distribution.circuit import Circuit
from sam.keys import Names
from sam.models.arrays import Mask, divide
from sam.models.distribution.paths import path_multipliers, strongest_paths
from warehouse import limits
from warehouse.accounts import PRODUCTION
from warehouse.errors import SamError

_ARROW = " → "


class Study(BehaviourKeys):
    origin: Names | None = Field(
        None, description="Where paths start. Default: the product with the most exogenous demand."
    )
    destination: Names | None = Field(
        None, description="Where paths end. Default: the households, or the activities if none is endogenous."
    )
    threshold: float = Field(1e-5, ge=0, lt=1, description="The smallest direct influence to list.")
    cap: int = Field(100, ge=1, le=100_000, description="The most paths from one origin to one destination.")
    longest: int = Field(10, ge=1, le=50, description="The most payments in a path.")


def run(study: Study, work: Work) -> None:
    for table in work.tables():
        circuit = circuit_for(study, work, table)
        origins, destinations = _ends(circuit, study, work)
        pairs = np.outer(origins, destinations) & ~np.eye(len(origins), dtype=bool)
        if not pairs.any():
            raise SamError(
                f"{work.place}: a path joins two accounts. Name another `origin` or `destination`."
            )
        if pairs.sum() * study.cap > limits.PATHS:
            raise SamError(
                f"{work.place}: {pairs.sum():,} pairs with up to {study.cap:,} paths each is over "
                f"{limits.PATHS:,} paths. Lower `cap`, or name fewer accounts in `origin` and `destination`."
            )
        with circuit.solving():
            for origin in np.flatnonzero(origins).tolist():
                influence = circuit.system.solve((np.arange(len(origins)) == origin).astype(float))
                for destination in np.flatnonzero(pairs[origin]).tolist():
                    _trace(circuit, study, origin, destination, float(influence[destination]), work)


def _ends(circuit: Circuit, study: Study, work: Work) -> tuple[Mask, Mask]:
    if study.origin is None:
        demand = circuit.square.flows[np.ix_(circuit.endogenous, ~circuit.endogenous)].sum(axis=1)
        origins = np.arange(len(demand)) == np.lexsort((demand, circuit.of(*PRODUCTION)))[-1]
        name = circuit.accounts[int(origins.argmax())].name
        work.notes.assume(
            f"Paths start at {name}, which has the most exogenous demand. `origin` sets another."
        )
    else:
        origins = circuit.chosen(study.origin, f"{work.place}, key origin")
    usual = next((kind for kind in ("household", "activity") if circuit.of(kind).any()), "*")
    return origins, circuit.chosen(study.destination or usual, f"{work.place}, key destination")


def _trace(
    circuit: Circuit, study: Study, origin: int, destination: int, influence: float, work: Work
) -> None:
    accounts, year = circuit.accounts, circuit.square.table.year
    paths, direct, stopped_by = strongest_paths(
        circuit.coefficients,
        origin,
        destination,
        threshold=study.threshold,
        cap=study.cap,
        longest=study.longest,
    )
    multipliers = path_multipliers(circuit.system, paths)
    total = direct * multipliers

    def ends(count: int) -> dict[str, object]:
        first = described(accounts, np.full(count, origin), "origin_")
        return {"year": year, **first, **described(accounts, np.full(count, destination), "destination_")}

    work.add(
        "path_totals",
        **ends(1),
        global_influence=influence,
        total_influence=float(total.sum()),
        remainder=influence - float(total.sum()),
        paths=len(paths),
        stopped_by=stopped_by,
    )
    if stopped_by == "effort":
        work.notes.note("Some searches met too many dead ends and stopped early. The remainder has the rest.")
    if paths:
        order = np.argsort(-abs(total), kind="stable")
        steps = [accounts.take(paths[k]) for k in order]
        work.add(
            "structural_paths",
            **ends(len(paths)),
            rank=np.arange(1, len(paths) + 1),
            path=[_ARROW.join(path.names) for path in steps],
            path_labels=[_ARROW.join(map(circuit.labels.__getitem__, paths[k])) for k in order],
            length=[len(path) - 1 for path in steps],
            direct_influence=direct[order],
            path_multiplier=multipliers[order],
            total_influence=total[order],
            global_influence=influence,
            share=divide(total[order], np.array(influence), otherwise=np.nan),
        )
