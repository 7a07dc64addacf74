"""Policy substitutions in the invented economy."""

from sam.demo import invented
from sam.demo.stage import Demo

SUBJECT = "Policy substitution"


def build(demo: Demo) -> None:
    output = demo.warehouse.sql(
        f"""SELECT col_region AS region, 'a-' || col_code AS code, round(sum(value)) AS value FROM cells
            WHERE dataset = 'invented-regions' AND year = {invented.YEARS[-1]} AND col_kind = 'activity'
            GROUP BY ALL ORDER BY ALL"""
    )
    demo.warehouse.add("distribution", output, name="invented-output", unit=invented.UNIT)
    demo.study(
        "spending-switch",
        """
        title = "Making up for less government spending in an invented economy"
        analysis = "substitution"
        dataset = "invented"

        [cuts.government]
        title = "government purchases"
        spending = "government"
        fraction = 0.1

        [compensations.investment]
        spending = "investment"

        [compensations.transfers]
        title = "transfers to households"
        transfers = true

        [regions]
        industries = "invented-output"
        local = ["a-building", "a-trade", "a-public"]
        """,
    )
    demo.study(
        "vat-for-corporate-tax",
        """
        title = "VAT in place of corporate tax in an invented economy"
        analysis = "substitution"
        dataset = "invented"
        criterion = "government_surplus"
        cuts.corporate = { title = "corporate tax", tax = "corporate", fraction = 1 }
        compensations.vat = { title = "VAT", tax = "consumption" }
        """,
    )
