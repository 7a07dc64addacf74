"""Who gains in the invented economy, by which route, and how surely."""

from sam.demo.stage import Demo

SUBJECT = "Distribution and structure"

_STUDIES = {
    "invented-sam-multipliers": """
        title = "Who gains from extra demand in an invented economy"
        analysis = "sam-multipliers"
        dataset = "invented"
        """,
    "invented-injections": """
        title = "Who gains from a better harvest"
        analysis = "injections"
        dataset = "invented"
        fixed = "a-farm"
        households.low = { tax_rate = 0.1, saving_rate = 0.03, budget_shares = { c-food = 0.18 } }
        scenarios.harvest = { title = "A better harvest", supply = { a-farm = 500 } }
        """,
    "invented-paths": """
        title = "How demand for food reaches households"
        analysis = "structural-paths"
        dataset = "invented"
        origin = "c-food"
        """,
    "invented-prices": """
        title = "Dearer energy and the cost of living"
        analysis = "cost-push"
        dataset = "invented"
        scenarios.energy = { title = "Imported energy up by half", imports = { c-energy = 0.5 } }
        """,
    "regional-incomes": """
        title = "Whose spending becomes whose income, in three regions"
        analysis = "miyazawa"
        dataset = "invented-regions"
        by = "region"
        """,
    "hewings-linkages": """
        title = "Key sectors of a five-sector region"
        analysis = "linkages"
        dataset = "hewings"
        """,
    "hewings-uncertainty": """
        title = "How sure the multipliers of a five-sector region are"
        analysis = "uncertainty"
        dataset = "hewings"
        error = 0.15
        draws = 50
        level = 0.8
        """,
}


def build(demo: Demo) -> None:
    for name, toml in _STUDIES.items():
        demo.study(name, toml)
