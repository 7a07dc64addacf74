"""Keep a table: revise two cells, balance it again, and look across the years."""

from sam.demo.stage import Demo

SUBJECT = "Keeping a table"
NAME = "invented-revised"


def build(demo: Demo) -> None:
    warehouse = demo.warehouse
    if NAME not in warehouse.table("datasets").dataset.to_list():
        households = {"household": {"household:*": "households"}}
        for year in (2023, 2024):
            warehouse.aggregate(
                "invented", name=NAME, year=year, through=households, note="One household group"
            )
        warehouse.tag(NAME, "published")
        survey = "row,col,change\nc-energy,households,400\nlabour,a-services,-250\n"
        warehouse.edit(NAME, demo.write("data/survey.csv", survey), note="An invented survey")
        warehouse.balance(NAME, fixed=[("c-energy", "households")], note="Keep the survey's energy bill")
    for dataset, page, title in (
        (NAME, "dataset", "A revised SAM, with its checks and history"),
        (NAME, "balancing", "What balancing moved"),
        (NAME, "years", "Two years, one of them revised"),
    ):
        demo.list(
            warehouse.report(dataset, demo.path(f"reports/{dataset}-{page}.html"), page=page), title, page
        )
    demo.study(
        "invented-change",
        """
        analysis = "structural-decomposition"
        title = "Why output, jobs and emissions changed"
        dataset = "invented"
        years = [2014, 2024]
        """,
    )
