"""A stored series as years by items."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sam.economy.context import Context
from sam.economy.forecasts.variables import ONE, Items
from sam.solver import Array
from warehouse.errors import SamError, listing


def first_year(name: str, context: Context) -> int:
    return int(context.inputs.named("series", name).rows.year.min().execute())


def read_series(name: str, items: Items, years: range, place: str, context: Context) -> Array:
    """One column for each item, or a single one if the series has no codes. NaN is unknown."""
    rows = context.inputs.named("series", name).rows.to_pyarrow()
    if len(regions := rows["region"].unique()) > 1:
        raise SamError(
            f'{place}: series "{name}" covers the regions {listing(regions.to_pylist())}. '
            "Add the nation's alone, with --where region=NAME."
        )
    codes = rows["code"].unique().to_pylist()
    single = codes == [None] or (items == ONE and len(codes) == 1)
    positions = np.zeros(len(rows), dtype=int)
    if not single:
        if items == ONE:
            raise SamError(
                f'{place}: series "{name}" has the codes {listing(codes)}, but one figure a year is needed.'
            )
        found = pc.index_in(rows["code"], pa.array(items.codes, pa.string()))
        if strays := rows["code"].filter(found.is_null()).unique().to_pylist():
            raise SamError(
                f'{place}: series "{name}" has the codes {listing(strays)}, but the variable has '
                f"{listing(items.names)}. Add the series again through a concordance."
            )
        positions = found.to_numpy()
    t = rows["year"].to_numpy() - years.start
    inside = (t >= 0) & (t < len(years))
    table = np.full((len(years), 1 if single else len(items)), np.nan)
    table[t[inside], positions[inside]] = rows["value"].to_numpy()[inside]
    return table


def unit_of(name: str, context: Context) -> str | None:
    unit: str | None = context.inputs.named("series", name).rows.unit.max().to_pyarrow().as_py()
    return unit
