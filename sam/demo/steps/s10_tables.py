"""Store the textbook region and the invented economy, on which the later steps work."""

import numpy as np

from sam.demo import invented, textbook
from sam.demo.stage import Demo
from sam.solver import Array
from warehouse import columns
from warehouse.accounts import Axis
from warehouse.flows import Flows
from warehouse.store import datasets, side_tables, versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

SUBJECT = "Tables"
_ORIGIN = Origin("demo")


def build(demo: Demo) -> None:
    if "invented" in datasets.names(demo.warehouse._db):
        return
    with demo.warehouse._db.transaction():
        hewings = Dataset("hewings", "million dollars", title="Hewings’s textbook region")
        jobs = (textbook.SECTORS, np.array(textbook.JOBS, dtype=float), "jobs")
        _store(demo, hewings, None, textbook.region(), {"employment": jobs})

        nation = Dataset("invented", invented.UNIT, "basic", title="An invented economy")
        regions = Dataset(
            "invented-regions", invented.UNIT, "basic", title="An invented economy’s three regions"
        )
        for dataset, table, years in (
            (nation, invented.nation, invented.YEARS),
            (regions, invented.regions, invented.YEARS[-2:]),
        ):
            for year in years:
                flows = table(year)
                _store(demo, dataset, year, flows, invented.satellites(flows, year))


def _store(
    demo: Demo,
    dataset: Dataset,
    year: int | None,
    flows: Flows,
    satellites: dict[str, tuple[Axis, Array, str]],
) -> None:
    db = demo.warehouse._db
    versions.write(db, dataset, year, flows, _ORIGIN)
    for name, (accounts, values, unit) in satellites.items():
        holders = columns.describe(accounts, fields=("kind", "region", "code"))
        rows = columns.arrow(holders | {"measure": name, "value": values, "unit": unit})
        side_tables.write(db, "satellites", name, rows, _ORIGIN, dataset=dataset.name, year=year)
