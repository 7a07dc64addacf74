"""Mapping coded rows from one classification to another.

Codes that share a target are added. A code with several targets is split among them by weights, so
totals are kept. The expressions use nothing peculiar to DuckDB.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import ibis
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse.assembly.inputs import Inputs
from warehouse.errors import SamError, listing


@dataclass(frozen=True, eq=False)
class Concordance:
    """`pairs` has the columns source, target, target_label and weight, and each pair once."""

    name: str
    pairs: ibis.Table

    @classmethod
    def stored(cls, inputs: Inputs, name: str) -> Self:
        """The newest version of a stored concordance, entered in the lineage of `inputs`."""
        return cls(name, inputs.named("concordances", name).rows)

    @classmethod
    def of_pairs(cls, name: str, pairs: Iterable[tuple[str, str]]) -> Self:
        """A concordance without weights, from (source, target) pairs."""
        schema = ibis.schema(
            {"source": "string", "target": "string", "target_label": "string", "weight": "float64"}
        )
        rows = [{"source": source, "target": target} for source, target in dict.fromkeys(pairs)]
        return cls(name, ibis.memtable(pa.Table.from_pylist(rows, schema.to_pyarrow())))

    def labels(self) -> dict[str, str | None]:
        """Each target's label, in the order in which the targets first appear."""
        labels: dict[str, str | None] = {}
        for row in self.pairs.select("target", "target_label").to_pyarrow().to_pylist():
            labels[row["target"]] = labels.get(row["target"]) or row["target_label"]
        return labels

    def unmapped(self, rows: ibis.Table, column: str = "code") -> list[str]:
        """The codes in a column that have no target."""
        codes = rows.select(source=rows[column].fill_null("")).distinct()
        return _sorted(codes.anti_join(self.pairs, "source").source)

    def unused(self, rows: ibis.Table, column: str = "code") -> list[str]:
        """The concordance's sources that the column lacks."""
        codes = rows.select(source=rows[column]).distinct()
        return _sorted(self.pairs.anti_join(codes, "source").source)

    def apply(
        self,
        rows: ibis.Table,
        column: str = "code",
        *,
        values: Sequence[str] = ("value",),
        weights: ibis.Table | None = None,
        drop_unmapped: bool = False,
        place: str = "",
    ) -> "Mapped":
        """`rows` with the codes in `column` replaced by their targets.

        `values` are the amounts, which are split and added. Every other column is a key, so drop
        labels first. A sum with an unknown part is unknown.

        `weights` splits the codes for which the concordance gives no weights. It has a target in
        `code` and its size in `value`. Any other column, such as region or year, is matched with
        the column of that name in `rows`.
        """
        opening = f"{place}: " if place else ""
        dropped = self._dropped(rows, column, drop_unmapped, opening)
        parts = with_shares(rows, self.pairs, column, weights)
        amounts = ibis.or_(*((parts[value] != 0).fill_null(True) for value in values))
        if stuck := _sorted(parts.filter(parts._share.isnull() & amounts)[column]):
            cause = (
                "and gives no weights for them. Add a weight column to it, or name a table of weights"
                if weights is None
                else "whose weights are missing, unknown, negative or all zero. Give each target a weight"
            )
            raise SamError(
                f'{opening}concordance "{self.name}" splits {listing(stuck)} among several targets, {cause}.'
            )
        return Mapped(added_up(parts, column, values).select(*rows.columns), dropped)

    def average(
        self,
        rows: ibis.Table,
        column: str = "code",
        *,
        weights: ibis.Table | None = None,
        drop_unmapped: bool = False,
        place: str = "",
    ) -> "Mapped":
        """Like `apply`, for a `value` that is a rate or an index: each target gets its sources' mean.

        Here `weights` holds the sizes of the sources. A target with one source needs none.
        """
        opening = f"{place}: " if place else ""
        dropped = self._dropped(rows, column, drop_unmapped, opening)
        pairs = self.pairs.select(**{column: "source"}, _target="target")
        parts = join_on(rows, pairs, [column], "inner")
        if weights is None:
            parts = parts.mutate(_size=ibis.null("float64"))
        else:
            by = [name for name in weights.columns if name not in ("code", "value")]
            sizes = weights.group_by(*by, **{column: "code"}).aggregate(_size=known_sum(weights.value))
            parts = join_on(parts, sizes, [*by, column], "left")
        keys = [name for name in rows.columns if name not in (column, "value")]
        parts = parts.mutate(_share=_share(parts._size, [*keys, "_target"])).drop("_size")
        if stuck := _sorted(parts.filter(parts._share.isnull())._target):
            raise SamError(
                f'{opening}concordance "{self.name}" merges several codes into {listing(stuck)}, and rates '
                "cannot be added. Name a table with a weight for each code that is merged."
            )
        return Mapped(added_up(parts, column, ["value"]).select(*rows.columns), dropped)

    def _dropped(self, rows: ibis.Table, column: str, drop_unmapped: bool, opening: str) -> list[str]:
        dropped = self.unmapped(rows, column)
        if dropped and not drop_unmapped:
            unused = self.unused(rows, column)
            theirs = f" Its own codes that found no partner are {listing(unused)}." if unused else ""
            raise SamError(
                f'{opening}concordance "{self.name}" does not map {listing(c or "a blank" for c in dropped)}.'
                f"{theirs} Add the missing codes to the concordance, or leave their rows out."
            )
        return dropped

    def matrix(
        self,
        sources: Sequence[str],
        targets: Sequence[str],
        *,
        weights: NDArray[np.float64] | None = None,
        place: str = "",
    ) -> Any:
        """The shares as a scipy CSR array S, targets by sources, so that `S @ amounts` maps them.

        Each column adds to 1. `weights` holds the size of each of `targets`.
        """
        from scipy.sparse import csr_array

        ones = {"j": np.arange(len(sources)), "code": pa.array(sources, pa.string())}
        rows = ibis.memtable(pa.table(ones | {"value": np.ones(len(sources))}))
        sizes = None
        if weights is not None:
            known = pa.array(weights, pa.float64(), from_pandas=True)
            sizes = ibis.memtable(pa.table({"code": pa.array(targets, pa.string()), "value": known}))
        found = self.apply(rows, weights=sizes, place=place).rows.to_pyarrow().to_pydict()
        positions = {code: i for i, code in enumerate(targets)}
        if strays := sorted(set(found["code"]) - set(positions)):
            opening = f"{place}: " if place else ""
            raise SamError(
                f'{opening}concordance "{self.name}" leads to {listing(strays)}, but the codes wanted are '
                f"{listing(targets)}. Correct its targets, or name another concordance."
            )
        places = ([positions[code] for code in found["code"]], found["j"])
        return csr_array((found["value"], places), shape=(len(targets), len(sources)))


@dataclass(frozen=True, eq=False)
class Mapped:
    """Rows in the target classification, and the codes that were dropped, which callers must report."""

    rows: ibis.Table
    dropped: list[str]


def with_shares(
    rows: ibis.Table, pairs: ibis.Table, column: str, weights: ibis.Table | None = None
) -> ibis.Table:
    """Each row once for each `_target` of its code, with its `_share`: NULL if the weights fail."""
    by = [] if weights is None else [name for name in weights.columns if name not in ("code", "value")]
    keys = [*by, column]
    links = rows.select(*keys).distinct()
    pairs = pairs.select(_source="source", _target="target", _weight="weight")
    links = links.join(pairs, links[column] == pairs._source).select(*keys, "_target", "_weight")
    if weights is not None:
        sizes = weights.group_by(*by, _target="code").aggregate(_size=known_sum(weights.value))
        links = join_on(links, sizes, [*by, "_target"], "left")
        given = links._weight.count().over(group_by=keys) > 0
        links = links.mutate(_weight=ibis.ifelse(given, links._weight, links._size))
    share = _share(links._weight, keys)
    return join_on(rows, links.select(*keys, "_target", _share=share), keys, "inner")


def _share(weight: Any, group: Sequence[str]) -> Any:
    """Each weight's share of its group: 1 if it is alone, NULL if any is unknown or negative."""
    usable = (weight >= 0).fill_null(False).cast("int32")
    members = usable.count().over(group_by=group)
    share = weight / weight.sum().over(group_by=group).nullif(0)
    return ibis.cases((members == 1, 1.0), (usable.sum().over(group_by=group) == members, share))


def added_up(parts: ibis.Table, column: str, values: Sequence[str]) -> ibis.Table:
    """The result of `with_shares`, split and then added by target."""
    keys = [name for name in parts.columns if name not in (column, "_target", "_share", *values)]
    sums = {
        name: known_sum(ibis.ifelse((parts[name] == 0) | (parts._share == 0), 0, parts[name] * parts._share))
        for name in values
    }
    return parts.group_by(*keys, **{column: "_target"}).aggregate(**sums)


def known_sum(values: Any) -> Any:
    """The sum of a column within a group, or NULL if any part of it is unknown."""
    return ibis.ifelse(values.isnull().cast("int32").sum() == 0, values.sum(), ibis.null("float64"))


def join_on(left: ibis.Table, right: ibis.Table, keys: Sequence[str], how: str) -> ibis.Table:
    """A join on keys in which NULL, as for a single economy's region, matches NULL."""
    others = [name for name in right.columns if name not in keys]
    right = right.rename({f"_right_{key}": key for key in keys})
    matches = [left[key].identical_to(right[f"_right_{key}"]) for key in keys]
    return left.join(right, matches, how=how).select(*left.columns, *others)


def _sorted(codes: Any) -> list[str]:
    return sorted(codes.as_table().distinct().to_pyarrow().column(0).to_pylist())
