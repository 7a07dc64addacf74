"""Forecast the invented economy, and hand the forecast down to its regions."""

from sam.demo import invented
from sam.demo.stage import Demo
from warehouse.store import datasets, versions
from warehouse.store.datasets import Dataset
from warehouse.store.provenance import Origin

SUBJECT = "Forecasts"
_YEARS = invented.YEARS[-4:]


def build(demo: Demo) -> None:
    warehouse, lines = demo.warehouse, ["year,code,value"]
    volumes = Dataset("invented-volumes", invented.UNIT, "basic", _YEARS[-1], "An invented economy")
    stored = volumes.name in datasets.names(warehouse._db)
    for year in _YEARS:
        flows = invented.nation(year)
        if not stored:
            versions.write(warehouse._db, volumes, year, flows, Origin("demo"))
        industries, jobs, _ = invented.satellites(flows, year)["employment"]
        lines += [f"{year},{code},{count}" for code, count in zip(industries.codes, jobs, strict=True)]
    warehouse.add(
        "series", demo.write("data/invented-jobs.csv", "\n".join(lines)), name="invented-jobs", unit="jobs"
    )
    pairs = ["source,target", *(f"a-{code},{code}" for code in invented.SECTORS)]
    warehouse.add(
        "concordance", demo.write("data/invented-sectors.csv", "\n".join(pairs)), name="invented-sectors"
    )
    demo.study(
        "invented-outlook",
        """
        title = "Ten years of an invented economy and its regions"
        analysis = "forecast"
        dataset = "invented-volumes"
        until = 2034
        sides = "both"
        income = "derived"
        series = { employment = "invented-jobs" }
        base_values = { unemployment_rate = 0.06, tax_rate = 0.25, transfers = 12000 }
        capacity = { capital = 1.2, depreciation = 0.06 }
        regions = { dataset = "invented-regions", through = "invented-sectors" }

        [scenarios.baseline]
        title = "Baseline"

        [scenarios.baseline.paths]
        labour_force = { growth = 0.01 }
        world_demand = { growth = 0.035 }
        foreign_prices = { growth = 0.0 }
        exchange_rate = { growth = 0.0 }
        public_spending = { growth = 0.03 }
        tax_rate = { growth = 0.0 }
        transfers = { growth = 0.03 }

        [scenarios.run-down]
        title = "The mines run down"
        extends = "baseline"
        fix = { "output:a-energy" = { growth = -0.04 } }
        """,
    )
