"""Whether a stored run still follows from the inputs that it had."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from sam import analyses
from warehouse.errors import SamError
from warehouse.store.runs import StoredRun

#: Two figures agree within this share of their size, or within `_NOISE` of the largest in their column.
TOLERANCE = 1e-6
_NOISE = 1e-10


def differences(run: StoredRun) -> Iterator[str]:
    """Work the run out again on the warehouse as it then was, and say where the results differ."""
    db = run.db
    with run.files() as files, db.as_of(run.horizon):
        try:
            _, outcome = analyses.compute(db, run.definition, "The study", files.__getitem__)
        except SamError as error:
            yield f"it is now refused. {error}"
            return
    for name in sorted({*run.filled(), *outcome.tables} - {"notes"}):
        db.execute(f"CREATE OR REPLACE TEMP TABLE again AS FROM facts.{name} LIMIT 0")
        for part in outcome.tables.get(name, ()):
            db.insert("temp.again", part, run_id=run.run_id)
        stored, fresh = (_in_order(run, source) for source in (f"facts.{name}", "temp.again"))
        db.execute("DROP TABLE temp.again")
        if len(stored) != len(fresh):
            yield f"{name} has {len(stored):,} rows, and now gets {len(fresh):,}."
        elif changed := [c for c in stored.column_names if not _agree(stored[c], fresh[c])]:
            yield f"{name} now differs in {', '.join(changed)}."


def _in_order(run: StoredRun, source: str) -> pa.Table:
    rows = run.db.connection.execute(f"FROM {source} WHERE run_id = ?", (run.run_id,)).to_arrow_table()
    labels_first = sorted(rows.schema, key=lambda field: pa.types.is_floating(field.type))
    return rows.sort_by([(field.name, "ascending") for field in labels_first])


def _agree(stored: pa.ChunkedArray, fresh: pa.ChunkedArray) -> bool:
    if not pa.types.is_floating(stored.type):
        return bool(stored.equals(fresh))
    old, new = stored.to_numpy(), fresh.to_numpy()
    floor = _NOISE * abs(old[np.isfinite(old)]).max(initial=1)
    return bool(np.allclose(new, old, rtol=TOLERANCE, atol=floor, equal_nan=True))
