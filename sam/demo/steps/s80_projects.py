"""A project in phases, its appraisal, the labour market and a plan."""

from sam.demo.stage import Demo

SUBJECT = "Projects, labour markets and plans"


def build(demo: Demo) -> None:
    demo.study(
        "cannery",
        """
        title = "A new cannery in an invented economy"
        analysis = "impact"
        dataset = "invented"
        price_year = 2024
        discount_rate = 0.035

        [scenarios.cannery]
        title = "The cannery"

        [[scenarios.cannery.events]]
        name = "Building work"
        phase = "construction"
        type = "output"
        code = "a-building"
        amount = 60
        year = 2026
        until = 2027
        local_share = 0.9

        [[scenarios.cannery.events]]
        name = "Running the cannery"
        phase = "operation"
        type = "plant"
        code = "a-food"
        amount = 90
        jobs = 240
        pay = 12
        inputs = { c-farm = 40, c-energy = 5, c-machines = 6, c-trade = 9, c-services = 4 }
        year = 2028
        until = 2035
        """,
    )
    demo.study(
        "project-ranking",
        """
        title = "Three projects for a five-sector region"
        analysis = "appraisal"
        dataset = "hewings"
        nontradeables = ["business", "transport"]
        capital = { business = 0.3, transport = 0.9 }
        discount_rate = 0.06
        life = 20

        [projects]
        "Coal mine" = { code = "mining", output = 15, capital = 20, build = 3 }
        "Rolling mill" = { code = "steel", output = 12, capital = 24, build = 2 }
        "Cable works" = { code = "electrical", output = 10, capital = 7, life = 12 }
        """,
    )
    demo.study(
        "defense-jobs",
        """
        title = "The defense cut and unemployment"
        analysis = "batey-madden"
        dataset = "hewings"
        replacement_rate = 0.6
        unemployed = 12000

        [scenarios.cut]
        title = "The defense cut"
        demand = { mining = -4, steel = -2, electrical = -2 }
        """,
    )
    demo.study(
        "who-gets-the-jobs",
        """
        title = "Who gets the jobs from an export order in an invented economy"
        analysis = "vacancy-chains"
        dataset = "invented"
        replacement_rate = 0.6
        inactive_benefit = 0.012
        hires = { employed = 0.5, unemployed = 0.25, inactive = 0.05, entrants = 0.12, migrants = 0.08 }

        [scenarios.order]
        title = "The export order"
        demand = { c-machines = 500 }
        """,
    )
    demo.study(
        "carbon-cap",
        """
        title = "The cheapest way to meet a carbon cap in an invented economy"
        analysis = "planning"
        dataset = "invented"

        [technologies]
        "Wind farms" = { code = "a-energy", cost = 1.1, uses = { CO2 = 40 }, capacity = 2000 }
        "Carbon capture" = { code = "a-energy", cost = 1.3, uses = { CO2 = 200 } }

        [scenarios.cap]
        title = "A fifth less carbon"
        limits = { CO2 = "80%", employment = "105%" }
        """,
    )
