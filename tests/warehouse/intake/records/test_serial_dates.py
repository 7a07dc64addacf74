from datetime import date

import pytest
import xlsxwriter

from sam import SamError
from warehouse.intake.records.ledgers import dates

HEAD = ["date", "payer", "payee", "amount"]


def days(warehouse):
    return warehouse._db.column("SELECT date FROM transactions ORDER BY amount")


# 5 July 2011 is day 40729 in the 1900 date system, and 1,462 fewer in the 1904 one.
@pytest.mark.parametrize(("mac", "number"), [(False, 40729.75), (True, 39267)])
def test_a_workbook_s_numbers_are_days_of_its_own_date_system(warehouse, tmp_path, mac, number):
    with xlsxwriter.Workbook(tmp_path / "pay.xlsx", {"date_1904": mac}) as book:
        sheet = book.add_worksheet()
        for k, row in enumerate(
            [HEAD, [number, "a", "b", 1], ["31/12/2011", "a", "b", 2], [2012, "a", "b", 3]]
        ):
            sheet.write_row(k, 0, row)
    said = str(warehouse.add("ledger", tmp_path / "pay.xlsx", name="pay"))
    assert days(warehouse) == [date(2011, 7, 5), date(2011, 12, 31), date(2012, 1, 1)]
    assert f"serial dates: {number} is 2011-07-05" in said


def test_in_a_text_file_the_user_must_say_so(warehouse, tmp_path):
    (path := tmp_path / "pay.csv").write_text(",".join(HEAD) + "\n40729,a,b,1\n367,a,b,2\n")
    with pytest.raises(SamError, match="give --dates excel"):
        warehouse.add("ledger", path, name="pay")
    warehouse.add("ledger", path, name="pay", dates="excel")
    assert days(warehouse) == [date(2011, 7, 5), date(1901, 1, 1)]


@pytest.mark.parametrize("text", ["0", "60", "-5", "150324"])
def test_numbers_that_are_no_day_are_refused(text):
    with pytest.raises(SamError, match="is not a date"):
        dates.resolve([text], "excel", str)
