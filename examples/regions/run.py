"""Regional tables and interregional models. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import pandas as pd

import sam

HERE = Path(__file__).parent
#: Nothing is observed of trade in services between states. They are assumed to travel less than goods,
#: and buildings, shops, care, meals and local government hardly at all.
LOCAL = ["23", "HS", "441", "445", "452", "4A0", "621", "622", "623", "624", "722", "81", "GSLG", "GSLE"]
SERVICES_BETA = {"*": 2.0} | dict.fromkeys(LOCAL, 4.0)
JAPANESE = ["Agriculture", "Mining", "Manufacturing", "Construction", "Energy", "Trade"]
JAPANESE += ["Finance and real estate", "Transport", "Communication", "Public business", "Services", "Other"]


def textbook(warehouse, data):
    warehouse.import_table(HERE / "two-regions.csv", name="two-regions", unit="million dollars")


def world(warehouse, data):
    warehouse.import_table(data / "world/regional/world_2000.xlsx", name="world-2000", year=2000)


def scotland(warehouse, data):
    """Both official tables, on the 76 groups of industries that they have in common."""
    pairs = pd.read_csv(data / "world/regional/scotland_uk_concordance.csv", dtype=str)
    pairs["code"] = pairs.code.str.split().str.join(" ")
    for name, sheet in (("uk", "IOT"), ("scotland", "IxI")):
        warehouse.import_table(data / f"world/io/{name}_2019.xlsx", name=f"{name}-2019", sheet=sheet)
        labels = warehouse.sql(f"SELECT code, label FROM accounts WHERE dataset = '{name}-2019'").to_pandas()
        own = pairs[pairs.table == name].merge(labels)
        own = own.assign(target_label=own.groupby("group").label.transform(" + ".join))
        groups, columns = f"{name}-groups", {"source": "code", "target": "group"}
        warehouse.add("concordance", own.drop(columns="label"), name=groups, columns=columns)
        warehouse.aggregate(f"{name}-2019", through={"activity": groups}, name=groups)


def japan(warehouse, data):
    """The nation as one dataset, and the areas side by side as the regions of another."""
    wide = pd.read_csv(data / "world/regional/japan_2015_areas_io.csv", index_col=0, dtype={0: str})
    wide = wide.dropna(how="all")  # the line of one city, Gujo, is empty
    figures = wide.rename_axis(index="area", columns="cell").stack().rename("value").reset_index()
    figures[["row_code", "col_code"]] = figures.cell.str.extract(r"(?:R(\d+)C|Y)(\d+)")
    flows = figures.dropna().assign(row_kind="activity", col_kind="activity")
    totals = ["area", "col_code"], ["area", "row_code"]
    output = figures[figures.row_code.isna()].set_index(totals[0]).value
    added, final = (
        (output.rename_axis(keys) - flows.groupby(keys).value.sum()).reset_index() for keys in totals
    )
    added = added.assign(row_kind="factor", row_code="value-added", col_kind="activity")
    final = final.assign(row_kind="activity", col_kind="world", col_code="final-demand")
    cells = pd.concat([flows, added, final]).drop(columns="cell")
    cells["row_label"] = cells.row_code.map(dict(zip(map(str, range(1, 13)), JAPANESE, strict=True)))
    nation, areas = cells[cells.area == "00000"], cells[cells.area != "00000"]
    names = pd.read_csv(data / "world/regional/japan_2015_area_names.csv", dtype=str, index_col=0).AreaName
    areas = areas.assign(row_region=areas.area.map(names), col_region=areas.area.map(names))
    for name, table in (("japan", nation), ("japan-areas", areas)):
        warehouse.import_table(table.drop(columns="area"), name=name, year=2015, unit="million yen")


def shipments(us, postal):
    """Each commodity's shipments between states: those of every survey group that holds some of it."""
    survey = pd.read_csv(us / "states/CFS2012_Aggregated.csv", dtype={"SCTG": str})
    groups = pd.read_csv(us / "crosswalks/sctg_to_bea.csv", dtype=str)
    groups = groups.assign(SCTG=groups.SCTG.str.zfill(2), code=groups.BEA_2017_Summary_Code)
    routes = survey.merge(groups[["SCTG", "code"]].drop_duplicates())
    routes = routes.assign(origin=routes.ORIG_STATE.map(postal), destination=routes.DEST_STATE.map(postal))
    return routes.groupby(["origin", "destination", "code"]).TTL_SHIPMT_VALUE.sum().reset_index(name="value")


def states(warehouse, data):
    us = data / "us"
    files = [us / f"summary_2012_2024/{table}_after_redef_2017.csv" for table in ("make", "use")]
    warehouse.import_table(*files, name="us", year=2017, unit="million dollars")
    jobs = us / "satellites/employment_by_summary_industry_2017.csv"
    warehouse.add("satellite", jobs, name="employment", dataset="us", year=2017)

    names = {"source": "State", "target": "Abbreviation"}
    warehouse.add("concordance", us / "crosswalks/states.csv", name="state-codes", columns=names)
    by_state = {"year": 2017, "through": {"region": "state-codes"}, "unit": "dollars"}
    output = us / "states/industry_output_modelled_2017.csv"
    warehouse.add("distribution", output, name="state-output", drop_unmapped=True, **by_state)
    pce = pd.read_csv(us / "states/pce_2007_2018.csv").query("Line == 1")
    pce = pd.DataFrame({"region": pce.GeoName, "code": "F010", "value": pce["2017"]})
    warehouse.add("distribution", pce, name="state-consumption", drop_unmapped=True, **by_state)

    postal = pd.read_csv(us / "crosswalks/states.csv", index_col="State_FIPS").Abbreviation
    centres = pd.read_csv(us / "states/CenPop2010_Mean_ST.txt")
    sizes = {"year": 2017, "distribution": "state-output", "spending": "state-consumption"}
    warehouse.regionalise("us", name="michigan", region="MI", **sizes)
    warehouse.regionalise(
        "us",
        name="us-states",
        **sizes,
        coordinates=centres.assign(region=centres.STATEFP.map(postal)),
        shipments=shipments(us, postal),
        beta=SERVICES_BETA,
    )


if len(sys.argv) != 2:
    sys.exit(__doc__)

with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as opened:
    for load in (textbook, scotland, japan, world, states):
        load(opened, Path(sys.argv[1]))
    for study in sorted(HERE.glob("*.toml")):
        run = opened.run(study)
        print("Wrote", run.report(f"reports/{run.study}.html"))
