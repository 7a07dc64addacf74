"""Files from publishers that the detector was not built on, from the import to the multipliers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sam
from tests.reader_support import block, make_and_use, one, outputs, save
from tests.warehouse.intake.tables import lookalikes as like


@pytest.fixture(scope="module")
def shared(new_file):
    with sam.open(new_file()) as opened:
        yield opened


def matrix(codes, square):
    return [["", *codes], *([code, *line] for code, line in zip(codes, square.tolist(), strict=True))]


@pytest.mark.parametrize("publisher", like.NATIONAL)
def test_a_national_table_has_its_cells_outputs_and_kinds(tmp_path, publisher):
    parsed = one(save(tmp_path / "table.csv", like.NATIONAL[publisher]()))
    assert_allclose(block(parsed, "activity", "activity"), like.Z)
    assert_allclose(outputs(parsed), like.X)
    assert_allclose(block(parsed, "activity", "world/exports").sum(axis=1), like.EXPORTED, atol=3)
    if parsed.flows.accounts.of("factor", role="labour"):
        assert_allclose(block(parsed, "factor/labour", "activity").sum(axis=0), like.WAGES)
    assert len(parsed.found.warnings) == (publisher == "textbook")


@pytest.mark.parametrize("publisher", ["eurostat_sdmx_with_labels", "mexico", "japan", "oecd_total"])
def test_the_multipliers_are_those_of_the_cells(shared, tmp_path, publisher):
    shared.import_table(save(tmp_path / "table.csv", like.NATIONAL[publisher]()), name=publisher)
    shared.run({"analysis": "multipliers", "dataset": publisher, "name": publisher})
    found = shared._db.column(
        f"SELECT effect FROM multipliers WHERE study = '{publisher}' AND measure = 'output' AND type = 'I'",
    )
    # Where the flows include imports, each product is bought at home in one proportion by all home users.
    imported = {"japan": like.IMPORTS, "oecd_total": like.IMPORTS - like.ABROAD}.get(publisher, 0)
    exported = like.EXPORTED + 3 * (publisher == "oecd_total")
    home = 1 - imported / (like.X + imported - exported)
    inverse = np.linalg.inv(np.eye(6) - home[:, None] * like.Z / like.X)
    assert_allclose(sorted(found), sorted(inverse.sum(axis=0)), rtol=1e-10)


def test_a_power_of_ten_in_a_list_is_its_scale(tmp_path):
    assert one(save(tmp_path / "table.csv", like.oecd_stat_list())).unit == "million dollars"
    lines = [["ROW", "COL", "UNIT_MEASURE", "UNIT_MULT", "OBS_VALUE"]]
    lines += [[row, col, "USD", 3, value] for row, col, value in like.listed(like.oecd_total())]
    assert one(save(tmp_path / "table.csv", lines)).unit == "thousand dollars"


@pytest.mark.parametrize("style", like.SOCIAL)
def test_a_sam_has_its_cells_and_kinds(tmp_path, style):
    named, square = like.SOCIAL[style], like.payments(like.SOCIAL[style])
    parsed = one(save(tmp_path / "sam.csv", matrix([code for code, _ in named], square)))
    assert [(account.code, account.kind) for account in parsed.flows.accounts] == named
    assert_allclose(parsed.flows.square(), square)
    assert parsed.found.warnings == []


@pytest.mark.parametrize("style", ["hosoe", "jrc"])
def test_sam_multipliers_are_those_of_the_cells(shared, tmp_path, style):
    named, square = like.SOCIAL[style], like.payments(like.SOCIAL[style])
    shared.import_table(save(tmp_path / "sam.csv", matrix([code for code, _ in named], square)), name=style)
    shared.run({"analysis": "sam-multipliers", "dataset": style, "name": style})
    inner = [kind not in ("government", "tax", "capital", "world") for _, kind in named]
    inverse = np.linalg.inv(np.eye(sum(inner)) - (square / square.sum(axis=0))[np.ix_(inner, inner)])
    query = f"""SELECT total FROM sam_multipliers WHERE study = '{style}' AND injection_code = '{named[0][0]}'
        AND kind NOT IN ('government', 'tax', 'capital', 'world')"""
    assert_allclose(sorted(shared._db.column(query)), sorted(inverse[:, 0]), rtol=1e-10)


@pytest.mark.parametrize(("style", "code"), [("pep", "GVT"), ("lofgren", "ROW")])
def test_an_unknown_institution_does_not_pass_for_a_sector_in_silence(tmp_path, style, code):
    codes = ["zz9" if own == code else own for own, _ in like.SOCIAL[style]]
    parsed = one(save(tmp_path / "sam.csv", matrix(codes, like.payments(like.SOCIAL[style]))))
    assert "Could not decide the kind of zz9" in parsed.found.warnings[0]


@pytest.mark.parametrize("at", [1, 2])
def test_a_sector_called_government_that_pays_no_value_added(tmp_path, at):
    square = np.array([[10, 20, 25, 45], [30, 45, 15, 110], [5, 10, 0, 25], [55, 125, 0, 0]])
    order = [0, 1, 2, 3] if at == 2 else [0, 2, 1, 3]
    lines = matrix(np.array(["Farms", "Mills", "Government", ""])[order], square[np.ix_(order, order)])
    lines[0][-1], lines[-1][0] = "Households", "Wages"
    path = save(tmp_path / "table.csv", lines)
    assert outputs(one(path))[at] == 40
    assert '--kinds "Government=government"' in one(path).found.warnings[0]
    assert len(outputs(one(path, kinds={"Government": "government"}))) == 2


def test_a_government_that_taxes_and_buys_is_no_sector(tmp_path):
    lines = [["", "Farms", "Mills", "Government", "Households"], ["Farms", 10, 20, 25, 45]]
    lines += [["Mills", 30, 45, 15, 110], ["Government", 5, 10, 0, 0], ["Wages", 55, 125, 0, 0]]
    assert outputs(one(save(tmp_path / "table.csv", lines))).tolist() == [100, 200]


def test_a_last_sector_of_government_is_kept_where_sectors_pair_by_position(tmp_path):
    numbered = [[k or "", *line] for k, line in enumerate(like.brazil())]
    assert_allclose(outputs(one(save(tmp_path / "table.csv", numbered))), like.X)


MAKE, USE, FINAL, ADDED = make_and_use()
MADE, OUTPUT = MAKE.sum(axis=0), MAKE.sum(axis=1)
IMPORTS, TAXES, MARGINS = np.round(MADE / 10), np.round(MADE / 20), np.array([50, 60, 70, -180, 0, 0])
SUPPLY, BOUGHT = MADE + IMPORTS + TAXES + MARGINS, FINAL[:, 0] + IMPORTS + TAXES + MARGINS


def half(products, columns, rows):
    body = zip(products, np.column_stack(list(columns.values())).tolist(), strict=True)
    below = ([code, *line.tolist(), *[""] * (len(columns) - 4)] for code, line in rows.items())
    return [["", *columns], *([code, *line] for code, line in body), *below]


def eurostat():
    """Both tables print the output P1, and the use table has wages D11 beside compensation D1."""
    products, industries = [f"CPA_{code}" for code in ("A01", "B", "C16", "G46", "I", "O")], "A01 B G46 O"
    made, used = (dict(zip(industries.split(), cells, strict=True)) for cells in (MAKE, USE.T))
    made |= {"TOTAL": MADE, "P7": IMPORTS, "OTTM": MARGINS, "D21X31": TAXES, "TS_PP": SUPPLY}
    used |= {"TOTAL": USE.sum(axis=1), "P3_S14": BOUGHT, "P6": FINAL[:, 1], "TU": SUPPLY}
    added = {"D1": ADDED[0], "D11": ADDED[0] - 50, "B2A3G": ADDED[1], "B1G": ADDED.sum(axis=0), "P1": OUTPUT}
    return half(products, made, {"CPA_TOTAL": OUTPUT, "P1": OUTPUT}), half(products, used, added)


def brazil():
    """The totals, margins and taxes of the supply table stand before its industries."""
    products = ["Arroz", "Carvão", "Carne", "Comércio", "Alojamento", "Serviços públicos"]
    industries = ["Agricultura", "Extrativa", "Comércio", "Administração pública"]
    made = {"Oferta total a preço de consumidor": SUPPLY, "Margem de comércio": MARGINS}
    made |= {"Imposto de importação": TAXES * 0 + 3, "IPI": TAXES * 0 + 7, "ICMS": TAXES - 10}
    made |= {"Total de impostos líquidos de subsídios": TAXES, "Oferta total a preço básico": MADE + IMPORTS}
    made |= dict(zip(industries, MAKE, strict=True)) | {"Total do produto": MADE, "Importação": IMPORTS}
    used = dict(zip(industries, USE.T, strict=True))
    used |= {"Exportação": FINAL[:, 1], "Consumo das famílias": BOUGHT, "Demanda total": SUPPLY}
    added = {"Remunerações": ADDED[0], "Excedente operacional bruto": ADDED[1], "Valor da produção": OUTPUT}
    return half(products, made, {}), half(products, used, added)


@pytest.mark.parametrize("publisher", [eurostat, brazil])
def test_supply_and_use(tmp_path, publisher):
    parsed = one(*(save(tmp_path / f"{k}.csv", lines) for k, lines in enumerate(publisher())))
    assert_allclose(block(parsed, "activity", "commodity"), MAKE)
    assert_allclose(outputs(parsed), OUTPUT)
    for kind, paid in (("world/imports", IMPORTS), ("tax", TAXES), ("margin", MARGINS)):
        assert_allclose(block(parsed, kind, "commodity").sum(axis=0), paid)
    assert parsed.found.warnings == []
