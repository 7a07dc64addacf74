"""Events from spreadsheets, and events that are refused."""

import openpyxl
import pytest

from sam import SamError
from tests.support import column, rows

MILL = {"type": "output", "code": "mill", "amount": 100}
BREAD = {"type": "purchase", "category": "bread", "amount": 1}
SHEET = [
    ["Events for the town"],
    [],
    ["Name", "Type", "Code", "Amount", "Year", "Until", "Local share", "inputs.farm", "local_inputs.farm"],
    ["Shop", "output", "shop", 10, 2030, None, 0.5, None, None],
    ["Mill", "plant", "mill", 100, 2030, 2031, None, 40, 0.5],
    ["Grain", "purchase", "farm", 8, 2031, None, "average", None, None],
]


def workbook(path, table, more_sheets=False):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    if more_sheets:
        book.create_sheet("Workings")
    book.save(path)
    return str(path)


def test_a_workbook_and_a_csv_file_give_the_same_events(impact, tmp_path):
    text = "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in SHEET[2:])
    (tmp_path / "events.csv").write_text(text.replace("0.5", "50%"))
    book = {"events": workbook(tmp_path / "events.xlsx", SHEET, more_sheets=True), "sheet": "Sheet"}
    for scenario in (book, {"events": str(tmp_path / "events.csv")}):
        run = impact(scenario=scenario, induced=False)
        assert column(run, "impact_events", "event") == ["Shop", "Mill", "Mill", "Grain"]
        assert column(run, "impact_totals", "total", measure="output") == pytest.approx([125, 128])
        assert any("SHA-256" in note for note in run.notes)
    with pytest.raises(SamError, match="key `sheet`"):
        impact(scenario={"events": book["events"]})


@pytest.mark.parametrize(
    ("row", "col", "value", "message"),
    [
        (3, 3, "#REF!", 'cell D4: found "#REF!"'),
        (3, 3, "(D)", "cell D4: an event's `amount` cannot be unknown"),
        (3, 3, None, "row 4: the key `amount` is missing"),
        (3, 6, 60, "row 4, key local_share: a local share of 60 is above 1"),
        (3, 2, "shops", 'row 4, event "Shop": there is no industry "shops"'),
        (2, 3, "Amuont", 'cell D3: events have no key "Amuont". Did you mean "amount"'),
        (2, 5, "year", "heads two columns"),
        (2, 1, "Sort", "has no events"),
    ],
)
def test_a_bad_cell_is_named(impact, tmp_path, row, col, value, message):
    table = [list(cells) for cells in SHEET]
    table[row][col] = value
    with pytest.raises(SamError, match=message):
        impact(scenario={"events": workbook(tmp_path / "events.xlsx", table)})


@pytest.mark.parametrize(
    ("event", "keys", "message"),
    [
        (MILL | {"price_year": 2031}, {"prices": "prices"}, '"prices" has no figures for 2031'),
        (MILL, {"prices": "prices", "price_year": 2022}, '"prices" has no figures for 2022'),
        (MILL | {"price_year": 2024}, {}, "price year 2024 is not the table's, 2020"),
        (MILL | {"code": "steel"}, {"dataset": "hewings", "price_year": 2024}, "the table has no year"),
        (
            MILL,
            {"dataset": "invented", "prices": "prices", "price_year": 2020},
            "no positive figure for a-farm",
        ),
        (MILL | {"local_share": 1.2}, {}, r"events\[1\].local_share: a local share of 1.2 is above 1"),
        (BREAD | {"local_share": {"retail": -1}}, {}, "a local share of -1 is below 0"),
        (BREAD | {"local_share": {"retial": 1}}, {}, 'Did you mean "retail"'),
        (MILL | {"local_share": "average"}, {}, "must be a number here"),
        (
            MILL | {"code": "mil"},
            {},
            'event "1. output mil": there is no industry "mil". Did you mean "mill"',
        ),
        (MILL | {"region": "North"}, {}, "the dataset has no regions"),
        (MILL | {"region": "South"}, {"dataset": "invented-regions"}, 'no region "South"'),
        (
            MILL | {"code": "Coast:farm", "region": "North"},
            {"dataset": "invented-regions"},
            "is not in North",
        ),
        ({"type": "labour-income", "amount": 1}, {"dataset": "invented-regions"}, "give a `region`"),
        ({"type": "labour-income", "amount": 1}, {"induced": False}, "induced effects only"),
        (MILL | {"inputs": {"farm": 1}}, {}, "`inputs` is for events of type plant"),
        (MILL | {"type": "plant", "amount": -5, "jobs": 3}, {}, "take the sign"),
        (MILL | {"until": 2030}, {}, "`until` needs a `year`"),
        (MILL, {"discount_rate": 0.03}, "this has no year"),
        (MILL | {"year": 2031, "until": 2030}, {}, "`until` is 2030, before the `year` 2031"),
        (MILL | {"local_share": "60%"}, {}, "Write 60% as 0.6"),
        (MILL, {"discount_rate": 3}, "discount_rate.* Write 3% as 0.03"),
        (
            MILL | {"code": "a-food", "year": 2030},
            {"dataset": "invented", "years": [2020, 2021]},
            "one table",
        ),
        ({"type": "spending", "pattern": {"farm": 0.5}, "amount": 1}, {}, "add to 0.5"),
        ({"type": "spending", "code": "shop", "amount": 1}, {}, "shop buys nothing"),
        (BREAD, {}, "Name one with the key `bridge`"),
        (BREAD, {"bridge": "basket"}, 'margins.transport = "CODE"\n  margins.retail = "CODE"'),
        (BREAD | {"category": "bred"}, {"bridge": "basket"}, 'no category "bred"'),
        (BREAD | {"code": "shop"}, {"bridge": "basket"}, 'no spending on "shop"'),
    ],
)
def test_a_bad_event_is_refused_by_name_and_nothing_is_stored(town, impact, event, keys, message):
    with pytest.raises(SamError, match=message):
        impact(event, name="refused", **keys)
    assert not town._db.rows("FROM runs WHERE study = 'refused'")


def test_events_of_one_year_need_different_names(impact):
    first, second = MILL | {"name": "Order", "year": 2030}, MILL | {"name": "Order", "year": 2031}
    assert len(rows(impact(first, second), "impact_events", event="Order")) == 2
    with pytest.raises(SamError, match="another event of the same year"):
        impact(first | {"until": 2031}, second)
