"""Regional tables, and impacts across regions."""

from sam.demo.stage import Demo

SUBJECT = "Regions"


def build(demo: Demo) -> None:
    jobs = demo.warehouse.sql(
        """SELECT region, 'a-' || code AS code, value FROM satellites
           WHERE dataset = 'invented-regions' AND measure = 'employment' AND year = 2024 ORDER BY ALL"""
    )
    demo.warehouse.add("distribution", jobs, name="invented-jobs", year=2024)
    demo.warehouse.regionalise(
        "invented", year=2024, name="valley", distribution="invented-jobs", region="Valley"
    )
    demo.study(
        "valley-profile",
        """
        title = "The Valley, estimated from its jobs"
        analysis = "regional-profile"
        dataset = "valley"
        """,
    )
    demo.study(
        "coast-capacity",
        """
        title = "A large order for the Coast, with little spare capacity"
        analysis = "interregional"
        dataset = "invented-regions"

        [scenarios.tight]
        title = "A machinery order, with local suppliers nearly full"
        demand = { "Coast:machines" = 2000 }
        headroom = { "Coast:services" = 0.005, "Coast:trade" = 0.005 }
        """,
    )
    demo.study(
        "invented-footprints",
        """
        title = "Who emits, and for whom, in an invented economy"
        analysis = "footprints"
        dataset = "invented-regions"
        measures = ["CO2"]
        """,
    )
    demo.study(
        "invented-trade-models",
        """
        title = "What is lost if all of a region’s buyers share their suppliers"
        analysis = "interregional-comparison"
        dataset = "invented-regions"
        """,
    )
    codes = demo.warehouse.sql(
        """SELECT code AS source, code[3:] AS target, label AS target_label FROM accounts
           WHERE dataset = 'invented' AND kind = 'activity' ORDER BY ALL"""
    )
    demo.warehouse.add("concordance", codes, name="regional-codes")
    demo.warehouse.aggregate(
        "invented", year=2024, through={"activity": "regional-codes"}, name="invented-recoded"
    )
    demo.study(
        "invented-accuracy",
        """
        title = "The three regions, estimated from the nation"
        analysis = "regional-accuracy"
        dataset = "invented-recoded"
        reference = "invented-regions"
        methods = ["national", "slq", "flq", "charm", "ras"]
        deltas = [0.2]
        """,
    )
