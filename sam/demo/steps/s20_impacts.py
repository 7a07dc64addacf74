"""Multipliers, impacts and requirements."""

from sam.demo.stage import Demo

SUBJECT = "Multipliers and impacts"


def build(demo: Demo) -> None:
    demo.study(
        "hewings-multipliers",
        """
        title = "Multipliers of a five-sector region"
        analysis = "multipliers"
        dataset = "hewings"
        """,
    )
    demo.study(
        "defense-cut",
        """
        title = "A cut in defense spending, and two ways to replace it"
        analysis = "impact"
        dataset = "hewings"

        [scenarios.cut]
        title = "The defense cut"
        demand = { mining = -4, steel = -2, electrical = -2 }

        [scenarios.nondefense]
        title = "More civil spending"
        demand = { electrical = 2, business = 2, transport = 3 }

        [scenarios.households]
        title = "More household spending"
        demand = { electrical = 2, business = 3, transport = 1 }
        """,
    )
    demo.study(
        "invented-multipliers",
        """
        title = "Multipliers of an invented economy over the years"
        analysis = "multipliers"
        dataset = "invented"
        years = "all"
        """,
    )
    demo.study(
        "invented-requirements",
        """
        title = "Supply chains of an invented economy"
        analysis = "requirements"
        dataset = "invented"
        """,
    )
    demo.study(
        "coast-exports",
        """
        title = "An export order in an invented economy"
        analysis = "impact"
        dataset = "invented-regions"

        [scenarios.order]
        title = "A machinery order for the Coast"
        demand = { "Coast:machines" = 500 }
        """,
    )
