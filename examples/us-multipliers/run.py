"""US multipliers and impacts from BEA's make and use tables. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import sam

if len(sys.argv) != 2:
    sys.exit(__doc__)
us = Path(sys.argv[1]) / "us"

with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as warehouse:
    for year in range(2012, 2025):
        files = [us / "summary_2012_2024" / f"{table}_after_redef_{year}.csv" for table in ("make", "use")]
        warehouse.import_table(*files, name="us", year=year, unit="million dollars")
    jobs = us / "satellites" / "employment_by_summary_industry_2017.csv"
    warehouse.add("satellite", jobs, name="employment", dataset="us", year=2017)

    for study in sorted(Path(__file__).parent.glob("*.toml")):
        run = warehouse.run(study)
        print("Wrote", run.report(f"reports/{run.study}.html"))
