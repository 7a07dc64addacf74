"""Stored rows, for each item and region and for groups of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
from scipy import sparse

from sam.analyses.work import Work
from sam.economy.policy.outcomes import Outcome
from sam.solver import Array
from warehouse.assembly.concordances import Concordance


@dataclass(frozen=True)
class Grouping:
    """Groups by members. Each column adds to 1."""

    name: str | None
    codes: Sequence[str | None]
    labels: Sequence[str | None]
    matrix: Any

    @classmethod
    def stored(cls, name: str, members: Sequence[str], work: Work) -> Self:
        concordance = Concordance.stored(work.inputs, name)
        labels = concordance.labels()
        matrix = concordance.matrix(members, list(labels), place=work.place)
        used = np.flatnonzero(matrix.sum(axis=1))
        codes = [list(labels)[k] for k in used]
        return cls(name, codes, [labels[code] for code in codes], matrix[used])


@dataclass(frozen=True)
class Lines:
    """Stored lines as sums of items."""

    grouping: str | None
    columns: Mapping[str, pa.Array]
    matrix: Any

    @classmethod
    def of(cls, outcomes: Sequence[Outcome], groups: Grouping | None = None) -> Self:
        """Each measure's total and items, or with `groups` just the groups of those that are by industry."""
        blocks: list[Any] = []
        lines: list[tuple[str | None, ...]] = []
        for o in outcomes:
            count = len(o.items)
            if groups is None:
                named = [(None, None), *(pair for pair in zip(o.items, o.labels, strict=True) if pair[0])]
                blocks.append(sparse.vstack([np.ones((1, count)), sparse.eye_array(len(named) - 1, count)]))
            elif o.by_industry:
                industries = groups.matrix.shape[1]
                named = list(
                    zip(
                        [*groups.codes, *o.items[industries:]],
                        [*groups.labels, *o.labels[industries:]],
                        strict=True,
                    )
                )
                blocks.append(sparse.block_diag([groups.matrix, sparse.eye_array(count - industries)]))
            else:
                named = []
                blocks.append(sparse.csr_array((0, count)))
            lines += [(o.name, item, label, o.unit, o.satellite) for item, label in named]
        matrix = sparse.block_diag(blocks, "csr")
        matrix.eliminate_zeros()
        names = ("measure", "item", "label", "unit", "satellite")
        columns = {
            name: pa.array(values, pa.string())
            for name, values in zip(names, zip(*lines, strict=True), strict=True)
        }
        return cls(groups.name if groups else None, columns, matrix)


class Store:
    """Writes a scenario's values, items by nation and regions, at every grouping."""

    def __init__(
        self,
        outcomes: Sequence[Outcome],
        regions: Sequence[str],
        industry_groups: Sequence[Grouping],
        region_groups: Sequence[Grouping],
        work: Work,
    ) -> None:
        self._work = work
        self._lines = [Lines.of(outcomes), *(Lines.of(outcomes, groups) for groups in industry_groups)]
        count = len(regions)
        self._places = [
            Grouping(None, [None, *regions], [None] * (count + 1), sparse.eye_array(count + 1)),
            *(
                Grouping(g.name, g.codes, g.labels, g.matrix @ sparse.eye_array(count, count + 1, k=1))
                for g in region_groups
            ),
        ]
        self.rows = sum(lines.matrix.shape[0] for lines in self._lines) * sum(
            len(p.codes) for p in self._places
        )

    def add(self, scenario: str, values: Mapping[str, Array]) -> None:
        for lines in self._lines:
            for places in self._places:
                place, line = np.indices((len(places.codes), lines.matrix.shape[0])).reshape(2, -1)
                columns: dict[str, Any] = {name: column.take(line) for name, column in lines.columns.items()}
                columns["region"] = pa.array(places.codes, pa.string()).take(place)
                columns |= {
                    name: (places.matrix @ (lines.matrix @ v).T).ravel() for name, v in values.items()
                }
                if lines.grouping is None and places.name is None:
                    self._work.add("policy_effects", scenario=scenario, **columns)
                    continue
                self._work.add(
                    "grouped_policy_effects",
                    scenario=scenario,
                    industry_groups=lines.grouping,
                    region_groups=places.name,
                    region_label=pa.array(places.labels, pa.string()).take(place),
                    **columns,
                )
