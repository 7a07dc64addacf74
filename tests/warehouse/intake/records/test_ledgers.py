import gzip
import json
from datetime import date

import ibis
import pandas as pd
import pytest

import sam
from sam import SamError
from warehouse.intake.records.ledgers import dates, expressions, sources

CLEAN = """date,payer,payee,amount,invoice
2023-01-02,Ann,Café,1200.5,007
2023-12-31,Bob,Café,-20,008
2024-01-02,Café,Ann,300,009
2024-03-04,Café,Stranger,45,010
"""
PAYMENTS = [
    (date(2023, 1, 2), "Ann", "Café", 1200.5, "007"),
    (date(2023, 12, 31), "Bob", "Café", -20, "008"),
    (date(2024, 1, 2), "Café", "Ann", 300, "009"),
    (date(2024, 3, 4), "Café", "Stranger", 45, "010"),
]
CONTINENTAL = """Payments of the town

Amount;Invoice;Paid by;Paid to;Date
1.200,50;007;Ann ;Café;02.01.2023
(20);008;Bob;Café\xa0;31.12.2023
;;;;
300;009;Café;Ann;02.01.2024 23:59
45,00;010;Café;Stranger;4.3.2024
"""
AMERICAN = """DATE,From,To,Amount,invoice
1/2/2023,Ann,Café,"$1,200.50",007
12/31/2023,Bob,Café,−20,008
"Jan 2, 2024",Café,Ann,300,009
3/4/2024 1:00 PM,Café,Stranger,45,010
"""
MAPPING = pd.DataFrame(
    {
        "party": ["Ann", "Bob", "Café"],
        "account": ["homes", "homes", "shops"],
        "kind": ["household"] * 2 + ["activity"],
    }
)


@pytest.fixture(scope="module")
def w(new_file):
    with sam.open(new_file()) as opened:
        yield opened


@pytest.fixture(params=["whole", "streamed"])
def add(request, w, tmp_path, monkeypatch):
    """Add a ledger file in each of the two ways of reading. Returns its name."""
    if request.param == "streamed":
        monkeypatch.setattr(sources, "STREAM_BYTES", 0)

    def run(content, **options):
        path = tmp_path / "pay[1]'s.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        run.said = str(w.add("ledger", path, name=request.node.name, **options))
        return request.node.name

    return run


def stored(w, name):
    rows = w._db.rows(
        "SELECT date, payer, payee, amount, details FROM transactions WHERE name = ? ORDER BY 1", name
    )
    return [(*list(row.values())[:4], *json.loads(row["details"]).values()) for row in rows]


def cells(w, name):
    rows = w._db.rows("SELECT year, row_code, col_code, value FROM cells WHERE dataset = ?", name)
    return {tuple(row.values())[:3]: row["value"] for row in rows}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        gzip.compress(CLEAN.encode()),
        CONTINENTAL.encode("cp1252"),
        "\ufeff" + AMERICAN,
    ],
    ids=["clean", "utf16", "gzip", "continental", "american"],
)
def test_every_spelling_gives_the_same_payments(w, add, content):
    assert stored(w, add(content)) == PAYMENTS


def test_grouped_thousands(w, add):
    assert stored(w, add(CLEAN.replace("1200.5", '"1,200.50"'))) == PAYMENTS


def test_parquet_and_frames_give_the_same_payments(w, tmp_path):
    frame = pd.DataFrame(PAYMENTS, columns=["date", "payer", "payee", "amount", "invoice"])
    frame["date"] = pd.to_datetime(frame["date"])
    frame.to_parquet(tmp_path / "part.parquet")
    for k, source in enumerate([frame, tmp_path / "part.parquet", tmp_path]):
        w.add("ledger", source, name=f"typed{k}")
        assert stored(w, f"typed{k}") == PAYMENTS


def test_roll_up_reports_and_keeps_what_it_cannot_map(w, add):
    name = add(CLEAN)
    receipt = w.roll_up(name, name=name, mapping=MAPPING)
    assert cells(w, name) == {(2023, "shops", "homes"): 1180.5, (2024, "homes", "shops"): 300}
    assert "lacks Stranger. Their payments (1, for 45.00)" in receipt.warnings[0]
    drill = "SELECT amount FROM cell_transactions "
    drill += "WHERE dataset = ? AND coalesce(row_code, '') = ? ORDER BY 1"
    assert w._db.column(drill, name, "shops") == [-20, 1200.5]
    assert w._db.column(drill, name, "") == [45]

    add(CLEAN)
    assert "Nothing added" in add.said
    assert str(w.roll_up(name, name=name, mapping=MAPPING)).count("nothing added") == 2


def test_a_withheld_amount_makes_its_cell_unknown(w, add):
    name = add(CLEAN.replace("-20", "(D)"))
    assert "stored as unknown: 1" in add.said
    w.roll_up(name, name=name, mapping=MAPPING)
    assert cells(w, name)[2023, "shops", "homes"] is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2023-12-31", "2023-02-30", '"2023-02-30" is not a date'),
        ("2023-12-31", "", "is not a date"),
        ("-20", "twenty", '"twenty"'),
        ("1200.5", '"1,200"', "--decimal"),
        ("payer", "who", "--columns payer="),
    ],
)
def test_refusals_store_nothing(w, add, old, new, message):
    before = w._db.value("SELECT count(*) FROM store.side_tables")
    with pytest.raises(SamError, match=message):
        add(CLEAN.replace(old, new))
    assert w._db.value("SELECT count(*) FROM store.side_tables") == before


def test_a_total_row_is_checked_and_left_out(w, tmp_path):
    (path := tmp_path / "total.csv").write_text(CLEAN + "Total,,,1525.5,\n", encoding="utf-8")
    assert not w.add("ledger", path, name="total").warnings
    assert stored(w, "total") == PAYMENTS


def test_the_commands(samw, new_file, tmp_path):
    path = new_file()
    (tmp_path / "l.csv").write_text("date,payer,payee,amount\n01/02/2024,Ann,Bob,150\n")
    MAPPING.to_csv(tmp_path / "m.csv", index=False)
    adding = ("add", "ledger", tmp_path / "l.csv", "--as", "town")
    assert "1 February 2024 (--dates dmy) or 2 January 2024" in samw(path, *adding, status=1).output
    assert "from 2024-02-01" in samw(path, *adding, "--dates", "dmy", "--scale", 0.01).output
    assert (
        "total 1.50" in samw(path, "roll-up", "town", "--mapping", tmp_path / "m.csv", "--as", "sam").output
    )
    assert 'no ledger "twon"' in samw(path, "roll-up", "twon", "--as", "sam", status=1).output


@pytest.mark.parametrize(
    "text", ["2024/3/15", "20240315", "15-Mar-24", "Friday, 15th March 2024", "03/15/2024"]
)
def test_date_spellings(text):
    assert dates.resolve([text], None, str) == {text: date(2024, 3, 15)}


def test_dates_in_two_orders_are_refused():
    with pytest.raises(SamError, match=r'"01/31/2024" does not have .* order of "31/01/2024"'):
        dates.resolve(["31/01/2024", "01/31/2024"], None, str)


def test_the_roll_up_compiles_for_spark(monkeypatch):
    class Options(ibis.config.Config):  # ibis makes these only where pyspark is installed
        treat_nan_as_null: bool = False

    monkeypatch.setattr(ibis.options, "pyspark", Options())
    ledger = ibis.table({"date": "date", "payer": "string", "payee": "string", "amount": "float64"}, "ledger")
    parties = ibis.table({"party": "string", "position": "int32"}, "parties")
    for build in (expressions.yearly_cells, expressions.unmapped_parties):
        assert "GROUP BY" in ibis.to_sql(build(ledger, parties), dialect="pyspark")


def test_import_points_to_the_right_command(w, tmp_path):
    (tmp_path / "l.csv").write_text(CLEAN, encoding="utf-8")
    frame = pd.read_csv(tmp_path / "l.csv")
    frame.to_parquet(tmp_path / "l.parquet")
    frame.to_excel(tmp_path / "l.xlsx", index=False)
    for source in (frame, *tmp_path.iterdir()):
        with pytest.raises(SamError, match="samw add ledger"):
            w.import_table(source, name="mistaken")
    with pytest.raises(SamError, match="samw add"):
        w.import_table(pd.DataFrame({"code": ["a", "b", "c"], "jobs": [1, 2, 4]}), name="mistaken")


def test_kinds_are_taken_from_names_or_refused(w):
    paid = {"date": ["2024-01-05"] * 2, "payer": ["Households", "Government"], "amount": [3, 1]}
    w.add("ledger", pd.DataFrame(paid | {"payee": ["Government", "Rest of the world"]}), name="named")
    assert "Households (household)" in str(w.roll_up("named", name="named"))
    assert cells(w, "named") == {
        (2024, "Government", "Households"): 3,
        (2024, "Rest of the world", "Government"): 1,
    }
    w.add("ledger", pd.DataFrame(paid | {"payee": ["Zed", "Zed"]}), name="unnamed")
    with pytest.raises(SamError, match="what kind of account Zed"):
        w.roll_up(["named", "unnamed"], name="both")
