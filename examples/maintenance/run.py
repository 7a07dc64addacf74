"""Check, balance, aggregate, update, deflate and build real tables. Usage: python run.py DATA_DIR"""

import os
import sys
from pathlib import Path

import sam

if len(sys.argv) != 2:
    sys.exit(__doc__)
data, here = Path(sys.argv[1]), Path(__file__).parent
BLOCK = "row_kind = 'commodity' AND col_kind = 'activity'"


def philippines(warehouse):
    name = "philippines-kept"
    for year in (2018, 2023):
        file = data / "world" / "sam" / f"philippines_{year}.csv"
        warehouse.import_table(file, name=name, year=year, unit="billion pesos")
    print(warehouse.check(name, year=2018, version=1))
    print(warehouse.balance(name, year=2018, note="Close the gaps left by rounding"))
    print(warehouse.check(name, year=2018))
    warehouse.tag(name, "published", year=2018)
    print(warehouse.diff(name, year=2023, base_year=2018))
    warehouse.report(name, "reports/philippines-2018.html", year=2018, version=1)
    warehouse.report(name, "reports/philippines-balancing.html", year=2018, page="balancing")


def mozambique(warehouse):
    warehouse.import_table(
        data / "world" / "balancing" / "mozambique_macro_unbalanced.csv", name="mozambique"
    )
    print(warehouse.balance("mozambique", version=1, method="cross-entropy"))


def south_africa(warehouse):
    file = data / "world" / "sam" / "south_africa_2015.xlsx"
    warehouse.import_table(file, name="za-micro", sheet="Micro SAM 2015", year=2015, unit="million rand")
    warehouse.import_table(file, name="za-published", sheet="Macro SAM 2015 + GDP", year=2015)
    warehouse.add("concordance", here / "south_africa_macro.csv", name="za-macro")
    print(warehouse.aggregate("za-micro", through="za-macro", name="za-macro"))
    gap = warehouse.diff("za-published", base_dataset="za-macro").cells.change.abs().max().execute()
    print(f"The largest difference from the published macro SAM is {gap:.4f} billion rand.")


def us_update(warehouse):
    """Estimate 2022's intermediate use from 2017 and 2022's totals, and score it against the real table."""

    def cells(year, dataset="us", where=BLOCK):
        query = f"FROM cells WHERE dataset = '{dataset}' AND year = {year} AND {where}"
        return warehouse.sql(query).to_pandas().set_index(["row_code", "col_code"]).value

    def off(estimate):
        return f"{estimate.sub(real, fill_value=0).abs().sum() / real.abs().sum():.1%}"

    def named(values):
        return [(f"commodity:{row}", f"activity:{col}", value) for (row, col), value in values.items()]

    old, real = cells(2017), cells(2022)
    output = {y: cells(y, where="row_kind = 'activity'").groupby("row_code").sum() for y in (2017, 2022)}
    print("fixed coefficients:", off(old.mul(output[2022] / output[2017], level="col_code")))
    sums = named({(row, "*"): total for row, total in real.groupby("row_code").sum().items()})
    sums += named({("*", col): total for col, total in real.groupby("col_code").sum().items()})
    totals = {f"activity:{code}": total for code, total in output[2022].items()}
    for method in ("gras", "least-squares", "cross-entropy"):
        scores = []
        for name, fixed in ((f"us-{method}", None), (f"us-{method}-100", named(real.nlargest(100)))):
            warehouse.update(
                "us",
                year=2022,
                base_year=2017,
                name=name,
                method=method,
                totals=totals,
                constraints=sums,
                fixed=fixed,
            )
            scores.append(off(cells(2022, name)))
        print(f"{method}: {scores[0]}, or {scores[1]} with the 100 largest cells fixed")


def us_series(warehouse):
    prices = data / "us" / "bridges_prices" / "gross_output_price_index_1997_2024.csv"
    warehouse.add("series", prices, name="us-output-prices")
    for year in (2012, 2017, 2022):
        warehouse.deflate("us", year=year, name="us-2017-prices", prices="us-output-prices", price_year=2017)
    warehouse.run(here / "us-change.toml").report("reports/us-change.html")
    warehouse.interpolate("us-2017-prices")
    warehouse.report("us-2017-prices", "reports/us-years.html", page="years")
    print(warehouse.build("us", year=2017, flows=here / "us_flows_2017.csv", name="us-sam"))
    warehouse.report("us-sam", "reports/us-sam.html")


with sam.open(os.environ.get("SAMW_DB", "warehouse.duckdb")) as opened:
    for each in (2012, 2017, 2022):
        files = [data / "us" / "summary_2012_2024" / f"{t}_after_redef_{each}.csv" for t in ("make", "use")]
        opened.import_table(*files, name="us", year=each, unit="million dollars")
    for part in (philippines, mozambique, south_africa, us_update, us_series):
        part(opened)
        print()
print("The reports are in reports/.")
