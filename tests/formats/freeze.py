"""Freeze a warehouse of the current format, with rows in every table: python -m tests.formats.freeze

Do this once for each format, when it is released. The file is never made again.
"""

import json
import lzma
import tempfile
from contextlib import chdir
from pathlib import Path

import pyarrow as pa

import sam
from sam.demo import build, invented
from warehouse.store import migrations, side_tables
from warehouse.store.provenance import Origin


def add_the_rest(warehouse, folder):
    """What the demonstration leaves out."""
    bridge = {"category": ["meals"] * 2, "code": ["c-food"] * 2, "component": ["producer", "retail"]}
    warehouse.add("bridge", pa.table(bridge | {"value": [70.0, 30.0]}), name="meals", year=2024)
    staff = [
        {"item": item, "code": code, "value": 5.0} for item in "AB" for code in invented.ACTIVITIES.codes
    ]
    warehouse.add("satellite", pa.Table.from_pylist(staff), name="occupations", dataset="invented", year=2023)
    cell = {"row_kind": "commodity", "row_code": "c-food", "col_kind": "activity", "col_code": "a-food"}
    imports = pa.Table.from_pylist([cell | {"value": 1.0}])
    side_tables.write(
        warehouse._db, "import_matrices", "imports", imports, Origin("add"), dataset="invented", year=2014
    )
    warehouse.normalise("hewings", name="hewings-shares")
    places = {"region": list(invented.REGIONS), "latitude": [50.0, 48.0, 49.0], "longitude": [1.0, 0.0, 3.0]}
    warehouse.regionalise(
        "invented",
        year=2024,
        name="gravity",
        distribution="invented-jobs",
        coordinates=pa.table(places),
        beta=1.5,
    )

    squares = [
        {
            "type": "Feature",
            "properties": {"name": region},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[k, 0], [k + 1, 0], [k + 1, 1], [k, 1], [k, 0]]],
            },
        }
        for k, region in enumerate(invented.REGIONS)
    ]
    (outlines := folder / "regions.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": squares})
    )
    order = {"demand": {"Coast:machines": 2000}}
    studies = {
        "occupations": {"analysis": "impact", "year": 2023, "scenarios": {"s": {"demand": {"c-food": 10}}}},
        "intervals": {"analysis": "uncertainty", "draws": 20, "scenarios": {"s": {"inject": {"low": 5}}}},
        "mapped": {
            "analysis": "interregional",
            "dataset": "invented-regions",
            "map": outlines.name,
            "scenarios": {"free": order, "full": order | {"headroom": {"*": 0.001}}},
        },
        "backtest": {
            "analysis": "forecast",
            "dataset": "invented-volumes",
            "year": 2023,
            "until": 2024,
            "backtest": True,
        },
    }
    with chdir(folder):
        for name, keys in studies.items():
            warehouse.run({"name": name, "dataset": "invented"} | keys)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        with sam.open(path := Path(scratch, "warehouse.duckdb")) as opened:
            build(opened, Path(scratch))
            add_the_rest(opened, Path(scratch))
        frozen = Path(__file__).with_name(f"format-{max(migrations.available())}.duckdb.xz")
        frozen.write_bytes(lzma.compress(path.read_bytes()))
