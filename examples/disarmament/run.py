"""Dresch and Goldberg's disarmament study on 2017 data. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import ibis
from ibis import _
from pyarrow import csv
from python_calamine import CalamineWorkbook

import sam

HERE = Path(__file__).parent
US = {"dataset": "us-disarmament", "year": 2017}
MONEY = "million dollars"
MATERIALS = {"minerals": "MNRL [kg]", "water": "WATR [kg]", "energy": "NNRG [MJ]", "land": "LAND [m2*yr]"}
POLLUTANTS = {"acid_gases": "ACID [kg SO2 eq]", "smog": "SMOG [kg O3 eq]", "hazardous_waste": "CRHW [kg]"}


def concordance(warehouse, name, table, **columns):
    warehouse.add("concordance", table, name=f"disarmament-{name}", columns=columns)
    return f"disarmament-{name}"


def add_satellites(warehouse, us, naics):
    def add(name, source, **options):
        warehouse.add("satellite", source, name=name, **US, **options)

    folder = us / "satellites"
    add("employment", folder / "employment_by_summary_industry_2017.csv")

    jobs = ibis.read_csv(folder / "occupation_by_industry_2018.csv")
    jobs = jobs.group_by(code=_.industry_code.cast(str), item=_.SOCCode[:2]).agg(value=_.Employment.sum())
    through = {"code": naics, "item": concordance(warehouse, "occupations", HERE / "occupation-groups.csv")}
    add("occupations", jobs, through=through, weights="employment", scale=1000, unit="jobs")

    pairs = ibis.read_csv(us / "crosswalks/bea_detail_to_summary_2012.csv", all_varchar=True)
    pairs = pairs.select(source="BEA_2012_Detail_Code", target="BEA_2012_Summary_Code").distinct()
    detail = concordance(warehouse, "detail", pairs.drop_null().order_by("source"))
    ghg = ibis.read_csv(folder / "ghg_by_detail_industry_2016.csv").filter(
        _.Flowable.isin(["CO2", "CH4", "N2O"])
    )
    ghg = ghg.select(code="Sector", measure="Flowable", value="FlowAmount", unit="Unit")
    add("greenhouse_gases", ghg, through=detail, unknown_as_zero=True)

    rates = ibis.read_csv(folder / "direct_coefficients_useeio_v2.0.1.csv")
    rates = rates.mutate(code=_.code.re_replace("^562.*", "562000"))
    for name, headings in (("materials", MATERIALS), ("pollutants", POLLUTANTS)):
        amounts = [
            rates.select("code", value=_[heading] * _.commodity_output_usd).mutate(
                measure=ibis.literal(measure), unit=ibis.literal(heading.partition("[")[2][:-1])
            )
            for measure, heading in headings.items()
        ]
        add(
            name,
            ibis.union(*amounts),
            through=detail,
            sum_repeats=True,
            drop_unmapped=True,
            unknown_as_zero=True,
        )

    years, *series = (
        CalamineWorkbook.from_path(folder / "detailnonres_stk.xlsx").get_sheet_by_name("Datasets").to_python()
    )
    column = [str(year)[:4] for year in years].index("2017")
    stock = ibis.memtable(
        [{"code": row[0][3:7], "item": row[0][8:12], "value": row[column]} for row in series if row[0]]
    )
    through = {
        "code": concordance(warehouse, "asset-owners", HERE / "asset-owners.csv"),
        "item": concordance(warehouse, "asset-producers", HERE / "asset-producers.csv"),
    }
    stock = stock.filter(_.item.notin(["EQ00", "ST00", "IP00"]))
    add("capital", stock, through=through, weights="output", unit=MONEY, unknown_as_zero=True)

    worn = ibis.memtable(
        csv.read_csv(folder / "capital_use_2012_detail.csv", csv.ReadOptions(encoding="cp1252"))
    )
    worn = worn.drop("dig_code", "dig_desc").pivot_longer(ibis.selectors.all(), names_to="code")
    worn = worn.join(pairs, _.code == pairs.source).group_by(code=_.target).agg(worn=_.value.sum())
    worn = worn.join(surplus(us, 2012), "code").select("code", part=(_.worn / _.value).clip(0, 1))
    add(
        "depreciation",
        worn.join(surplus(us, 2017), "code").select("code", value=_.part * _.value),
        unit=MONEY,
    )


def surplus(us, year):
    """Gross operating surplus by industry."""
    use = ibis.read_csv(us / f"summary_2012_2024/use_after_redef_{year}.csv").filter(_.code == "V003")
    return use.drop("code").pivot_longer(ibis.selectors.all(), names_to="code")


def add_distributions(warehouse, us, naics):
    def add(name, source, **options):
        warehouse.add("distribution", source, name=f"disarmament-{name}", year=2017, **options)

    states = ibis.read_csv(us / "crosswalks/states.csv").select(source="State", target="Abbreviation")
    nation = ibis.memtable({"source": ["United States *"], "target": ["US"]})
    postal = concordance(warehouse, "postal", states.union(nation).order_by("source"))
    lines = concordance(warehouse, "gdp-lines", us / "crosswalks/state_gdp_line_to_summary.csv")
    gdp = us / "states/gdp_by_industry_2007_2019.csv"
    by_industry = {"dataset": US["dataset"], "weights": "output", "drop_unmapped": True, "unit": "dollars"}
    add("gdp", gdp, through={"code": lines, "region": postal}, **by_industry)
    add("state-and-local", gdp, where={"LineCode": 86}, through={"region": postal}, unit="dollars")

    income = us / "states/personal_income_1997_2021.csv"
    for name, line, unit in (
        ("property-income", 46, MONEY),
        ("transfers", 47, MONEY),
        ("population", 20, "persons"),
    ):
        add(name, income, where={"line": line}, unit=unit)

    awards = ibis.read_csv(us / "states/defense_contracts_2017.csv")
    awards = awards.group_by(region="State", code=_.NAICS.cast(str)[:3]).agg(value=_.Amount.sum())
    add("contracts", awards, through=naics, **by_industry)


def prepare(warehouse, us):
    """Store the table, its satellites and the states' distributions."""
    tables = [us / f"summary_2012_2024/{table}_after_redef_2017.csv" for table in ("make", "use")]
    labels = us / "crosswalks/summary_codes_2017.csv"
    warehouse.import_table(*tables, name=US["dataset"], year=2017, unit=MONEY, labels=labels)
    naics = us / "crosswalks/bea_naics_2017.csv"
    naics = concordance(warehouse, "naics", naics, source="NAICS_2017_Code", target="BEA_2017_Summary_Code")
    add_satellites(warehouse, us, naics)
    add_distributions(warehouse, us, naics)
    for name in ("sectors", "divisions"):
        concordance(warehouse, name, HERE / f"{name}.csv")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as warehouse:
        prepare(warehouse, Path(sys.argv[1]) / "us")
        for study in sorted(HERE.glob("*.toml")):
            run = warehouse.run(study)
            print("Wrote", run.report(f"reports/{run.study}.html"))
