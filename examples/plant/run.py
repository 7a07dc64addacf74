"""A factory in Ohio: two years of building and ten of running. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import sam

if len(sys.argv) != 2:
    sys.exit(__doc__)
us = Path(sys.argv[1]) / "us"
nation = {"dataset": "United States", "year": 2017}

with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as warehouse:
    files = [us / "summary_2012_2024" / f"{table}_after_redef_2017.csv" for table in ("make", "use")]
    warehouse.import_table(*files, name="United States", year=2017, unit="million dollars")
    jobs = us / "satellites" / "employment_by_summary_industry_2017.csv"
    warehouse.add("satellite", jobs, name="employment", **nation)
    naics = {"source": "NAICS_2017_Code", "target": "BEA_2017_Summary_Code"}
    warehouse.add("concordance", us / "crosswalks" / "bea_naics_2017.csv", name="plant-naics", columns=naics)
    staffing = us / "satellites" / "occupation_by_industry_2018.csv"
    by_naics = {"through": "plant-naics", "weights": "employment", "scale": 1000, "unit": "jobs"}
    warehouse.add("satellite", staffing, name="occupations", **by_naics, **nation)

    # Ohio's share of each industry's GDP is taken as its share of output.
    warehouse.add("concordance", us / "crosswalks" / "state_gdp_line_to_summary.csv", name="plant-gdp-lines")
    gdp = us / "states" / "gdp_by_industry_2007_2019.csv"
    by_line = {"through": "plant-gdp-lines", "weights": "output", "drop_unmapped": True}
    ohio = {"where": {"region": "Ohio"}, "scale": 1e-6, "unit": "million dollars"}
    warehouse.add("distribution", gdp, name="plant-gdp", **by_line, **ohio, **nation)
    warehouse.regionalise(
        name="plant-ohio", region="Ohio", distribution="plant-gdp", measure="value_added", **nation
    )

    prices = us / "bridges_prices"
    warehouse.add("series", prices / "gross_output_price_index_1997_2024.csv", name="plant-prices")
    warehouse.add("bridge", prices / "PCEBridge_Summary.xlsx", name="plant-consumption", year=2017)

    run = warehouse.run(Path(__file__).with_name("plant.toml"))
    print("Wrote", run.report("reports/plant.html"))
    run.export("reports/plant.xlsx")
    print("Wrote reports/plant.xlsx")
