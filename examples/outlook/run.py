"""A forecast for the United States and Michigan, and a backtest. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import sam

if len(sys.argv) != 2:
    sys.exit(__doc__)
us = Path(sys.argv[1]) / "us"

# Lines of the jobs file that cover several industries are split as their jobs were in 2017.
JOB_LINES = """
    SELECT source, target, value AS weight FROM concordances c JOIN satellites s ON s.code = c.target
    WHERE c.name = 'outlook-lines' AND s.dataset = 'us' AND s.year = 2017 AND measure = 'employment'
"""

with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as warehouse:
    for year in range(2012, 2025):
        files = [us / "summary_2012_2024" / f"{table}_after_redef_{year}.csv" for table in ("make", "use")]
        warehouse.import_table(*files, name="us", year=year, unit="million dollars")
    jobs = us / "satellites" / "employment_by_summary_industry_2017.csv"
    warehouse.add("satellite", jobs, name="employment", dataset="us", year=2017)
    prices = us / "bridges_prices" / "gross_output_price_index_1997_2024.csv"
    warehouse.add("series", prices, name="us-output-prices")
    for year in (2017, 2024):
        warehouse.deflate("us", name=f"us-volumes-{year}", prices="us-output-prices", price_year=year)

    bridge = us / "bridges_prices" / "PCEBridge_Summary.xlsx"
    warehouse.add("bridge", bridge, name="us-consumption", where={"year": range(2012, 2025)})
    income = us / "states" / "personal_income_1997_2021.csv"
    warehouse.add("series", income, name="us-population", where={"stabbr": "US", "line": 20}, unit="persons")

    warehouse.add(
        "concordance", us / "crosswalks" / "state_employment_line_to_summary.csv", name="outlook-lines"
    )
    warehouse.add("concordance", warehouse.sql(JOB_LINES), name="outlook-job-lines")
    warehouse.add(
        "series",
        us / "states" / "employment_by_industry_2009_2018.csv",
        name="us-jobs",
        where={"GeoName": "United States"},
        exclude={"LineCode": 904},  # blank in every year: lines 906 and 907 hold its jobs
        through="outlook-job-lines",
        drop_unmapped=True,
        unit="jobs",
    )

    states = us / "states" / "industry_output_modelled_2017.csv"
    warehouse.add("distribution", states, name="outlook-states", year=2017, exclude={"region": "Overseas"})
    warehouse.regionalise(
        "us-volumes-2024",
        name="outlook-michigan",
        distribution="outlook-states",
        region="Michigan",
        method="round",
    )

    for study in sorted(Path(__file__).parent.glob("*.toml")):
        run = warehouse.run(study)
        print("Wrote", run.report(f"reports/{run.study}.html"))
