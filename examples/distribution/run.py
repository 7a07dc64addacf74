"""Who gains in South Africa, from its 2015 social accounting matrix. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import sam

if len(sys.argv) != 2:
    sys.exit(__doc__)
workbook = Path(sys.argv[1]) / "world" / "sam" / "south_africa_2015.xlsx"

with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as warehouse:
    warehouse.import_table(
        workbook, name="south-africa", year=2015, sheet="Micro SAM 2015", unit="million rand"
    )
    warehouse.add(
        "satellite",
        workbook,
        name="employment",
        dataset="south-africa",
        year=2015,
        sheet="Employment & Earnings",
        columns={"code": "SAM_Code", "value": "Sum of total"},
        scale=1000,
        unit="jobs",
    )
    for study in sorted(Path(__file__).parent.glob("*.toml")):
        print("Wrote", warehouse.run(study).report(f"reports/south-africa-{study.stem}.html"))
