"""One generated economy, laid out in the manner of publishers whose files the detector has never read."""

import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.reader_support import block, cells, economy, make_and_use, one, outputs, read, save
from warehouse.intake.tables import layout

E = economy()
Z, Y, P, X = E.flows, E.final, E.primary, E.output
N = len(X)
NAMES = [
    "Agriculture",
    "Mining",
    "Household appliances",
    "Transport",
    "Employment services",
    "Government",
]
HH, GOV, INV, STOCK, EXP = Y.T
IMP, TAXP, WAGES, TAXO, SURPLUS = P


def table(heads, stubs, columns, rows, *, above=(), below=(), blank=""):
    """`heads` are header rows, `stubs` the first cells of each row, `columns` and `rows` the rest."""
    body = np.column_stack([Z, *columns]).tolist()
    body += [[*np.asarray(row).tolist(), *[blank] * len(columns)] for row in rows]
    return [*above, *heads, *([*stub, *line] for stub, line in zip(stubs, body, strict=True)), *below]


def australia():
    codes = ["0101", "0601", "2404", "4601", "7201", "7501"]
    final = [
        "Total Industry Uses",
        "Households ; Final Consumption Expenditure",
        "General Government ; Final Consumption Expenditure",
        "Private ; Gross Fixed Capital Formation",
        "Changes in Inventories",
        "Exports",
        "Final Uses (Q1 to Q7)",
        "Total Supply",
    ]
    lower = [
        ("T1", "Total Intermediate Use"),
        ("P1", "Compensation of employees"),
        ("P2", "Gross operating surplus & mixed income"),
        ("P3", "Taxes less subsidies on products"),
        ("P4", "Other taxes less subsidies on production"),
        ("P6", "Competing imports"),
        ("T2", "Australian Production"),
        ("V1", "Value Added"),
    ]
    return table(
        [["", "USE", *codes, "T4", "Q1", "Q2", "Q3", "Q6", "Q7", "T5", "T6"], ["", "SUPPLY", *NAMES, *final]],
        [*zip(codes, NAMES, strict=True), *lower],
        [Z.sum(1), HH, GOV, INV, STOCK, EXP, Y.sum(1), X],
        [Z.sum(0), WAGES, SURPLUS, TAXP, TAXO, IMP, X, WAGES + SURPLUS + TAXO],
        above=[["Table 5. Industry by industry flow table (direct allocation of imports), 2020-21"], ["$m"]],
        below=[[], ["© Commonwealth of Somewhere 2023"]],
    )


def canada():
    codes = ["BS11A", "BS210", "BS335", "BS4B0", "BS561", "GS911"]
    final = {
        "PEC0000": "Household final consumption expenditure",
        "CEG0000": "Governments' final consumption expenditure",
        "COB0000": "Gross fixed capital formation, construction",
        "INV0000": "Inventories additions",
        "INTEX": "International exports",
        "TOTAL": "Total",
    }
    lower = [
        ("International imports", "INTIM"),
        ("Taxes on products", "PRM100000"),
        ("Wages and salaries", "PRM500000"),
        ("Employers' social contributions", "PRM600000"),
        ("Taxes on production", "PRM400000"),
        ("Gross operating surplus", "PRM800000"),
        ("Total", "TOTAL"),
    ]
    return table(
        [["", "", *NAMES, *final.values()], ["", "", *codes, *final]],
        [*zip(NAMES, codes, strict=True), *lower],
        [*Y.T, X],
        [IMP, TAXP, WAGES - WAGES // 9, WAGES // 9, TAXO, SURPLUS, X],
        above=[["Symmetric input-output table, 2019"], ["thousands of dollars"], []],
        blank="...",
    )


def germany():
    codes = ["01", "05-09", "27", "49", "78", "84.1-84.2"]
    names = ["Landwirtschaft", "Bergbau", "Haushaltsgeräte", "Landverkehr", "Arbeitskräfte", "Verwaltung"]
    final = [
        "zusammen",
        "Konsumausgaben privater Haushalte im Inland",
        "Konsumausgaben des Staates",
        "Anlageinvestitionen",
        "Vorratsveränderungen und Nettozugang an Wertsachen",
        "Exporte",
        "darunter in EU-Länder",
        "Gesamte Verwendung von Gütern",
    ]
    lower = [
        "Vorleistungen der Produktionsbereiche aus inländischer Produktion",
        "Verwendung der Importe",
        "Gütersteuern abzüglich Gütersubventionen",
        "Arbeitnehmerentgelt im Inland",
        "darunter: Bruttolöhne und -gehälter",
        "Sonstige Produktionsabgaben abzüglich sonstiger Subventionen",
        "Nettobetriebsüberschuss",
        "Bruttowertschöpfung",
        "Produktionswert",
    ]
    stubs = [*zip(codes, names, strict=True), *(("", text) for text in lower)]
    return table(
        [
            [
                "Lfd. Nr.",
                "CPA",
                "Verwendung",
                "Input der Produktionsbereiche",
                *[""] * N,
                "Letzte Verwendung",
            ],
            ["", "", "", *names, *final],
            ["", "", "Aufkommen", *codes],
            ["", "", "", *range(1, N + len(final) + 1)],
        ],
        [(k + 1, *stub) for k, stub in enumerate(stubs)],
        [Z.sum(1), *Y.T, EXP // 2, X],
        [Z.sum(0), IMP, TAXP, WAGES, WAGES * 0.75, TAXO, SURPLUS, WAGES + TAXO + SURPLUS, X],
        above=[["Input-Output-Tabelle 2018 zu Herstellungspreisen"], ["Mill. EUR"]],
        blank="X",
    )


def spain():
    names = ["Agricultura", "Minería", "Aparatos domésticos", "Transporte", "Agencias de empleo", "Educación"]
    final = [
        "Total demanda intermedia",
        "Gasto en consumo final de los hogares",
        "Gasto en consumo final de las AAPP",
        "Total gasto en consumo final",
        "Formación bruta de capital fijo",
        "Variación de existencias",
        "Formación bruta de capital",
        "Total exportaciones",
        "Total demanda final",
        "Total empleos",
    ]
    lower = [
        "Consumos intermedios a precios básicos",
        "Consumos intermedios importados",
        "Impuestos netos sobre los productos",
        "Remuneración de los asalariados",
        "Sueldos y salarios brutos",
        "Cotizaciones sociales",
        "Otros impuestos netos sobre la producción",
        "Excedente de explotación bruto / Renta mixta",
        "Valor añadido bruto a precios básicos",
        "Producción a precios básicos",
        "Puestos de trabajo (miles de puestos)",
    ]
    social = WAGES // 5
    return table(
        [["", "", *names, *final], ["", "", *range(1, N + 1)]],
        [*enumerate(names, 1), *(("", text) for text in lower)],
        [Z.sum(1), HH, GOV, HH + GOV, INV, STOCK, INV + STOCK, EXP, Y.sum(1), X],
        [Z.sum(0), IMP, TAXP, WAGES, WAGES - social, social, TAXO, SURPLUS, P[2:].sum(0), X, WAGES // 31],
        above=[["Tabla input-output de la producción interior. Año 2016"], ["Unidad: millones de euros"]],
    )


def oecd_national():
    codes = ["01T03", "05T06", "27", "49", "77T82", "84"]
    return table(
        [["", *(f"D{code}" for code in codes), "HFCE", "GGFC", "GFCF", "INVNT", "EXPO"]],
        [
            [c]
            for c in [
                *(f"DOM_{c}" for c in codes),
                "IMP_01T03",
                "IMP_27",
                "TXS_INT_FNL",
                "TTL_INT_FNL",
                "LABR",
                "OTXS",
                "GOPS",
                "VALU",
                "OUTPUT",
            ]
        ],
        list(Y.T),
        [IMP // 3, IMP - IMP // 3, TAXP, Z.sum(0) + IMP + TAXP, WAGES, TAXO, SURPLUS, P[2:].sum(0), X],
        blank=0,
    )


def textbook():
    """Sectors by number alone, and the letters of the national accounts identity."""
    return table(
        [["", *range(1, N + 1), "C", "G", "I", "Stocks", "E", "X"]],
        [[code] for code in [*range(1, N + 1), "M", "Taxes on products", "L", "Other taxes", "K", "X"]],
        [*Y.T, X],
        [*P, X],
    )


def grouped():
    """Section headings among the rows, a subtotal that is not called one, and headers on two rows."""
    heads = [
        ["", "Intermediate demand", *[""] * N, "Final consumption", "", "Capital formation", "", "Exports"],
        ["", "Primary", *NAMES, "Private", "Public", "Fixed", "Inventories", "All countries"],
    ]
    body = np.column_stack([Z[:, :2].sum(1), Z, Y])
    lower = ["Imports", "Taxes on products", "Wages", "Taxes on production", "Profits"]
    rows = [
        ["Industries"],
        ["Primary", *body[:2].sum(0)],
        *([n, *r] for n, r in zip(NAMES, body, strict=True)),
    ]
    return [
        *heads,
        *rows,
        [],
        ["Primary inputs"],
        *([n, r[:2].sum(), *r] for n, r in zip(lower, P, strict=True)),
    ]


def france():
    codes = ["AZ", "DE", "C3", "HZ", "MN", "OQ"]
    final = [
        "Ménages",
        "Administrations publiques",
        "FBCF",
        "Variation des stocks",
        "Exportations",
        "Total des emplois",
    ]
    lower = [
        "Importations",
        "Impôts sur les produits",
        "Rémunération des salariés",
        "Autres impôts sur la production",
        "Excédent brut d'exploitation",
        "Valeur ajoutée brute",
        "Production des branches",
    ]
    return table([["", *codes, *final]], [[c] for c in codes + lower], [*Y.T, X], [*P, P[2:].sum(0), X])


def japan():
    codes = ["01", "06", "33", "57", "66", "61"]
    final = {
        "70": "Total of intermediate sectors",
        "72": "Consumption expenditure (private)",
        "73": "Consumption expenditure of general government",
        "75": "Gross domestic fixed capital formation (private)",
        "76": "Increase in stocks",
        "78": "Total domestic final demand",
        "81": "Exports",
        "83": "Total demand",
        "84": "(less) Imports",
        "97": "Domestic production (gross outputs)",
    }
    lower = {
        "70": "Total of intermediate sectors",
        "91": "Compensation of employees",
        "92": "Operating surplus",
        "94": "Indirect taxes (except custom duties and commodity taxes on imported goods)",
        "95": "(less) Current subsidies",
        "96": "Total of gross value added sectors",
        "97": "Domestic production (gross inputs)",
    }
    bought = IMP + TAXP
    return table(
        [["", "", *codes, *final], ["", "", *NAMES, *final.values()]],
        [*zip(codes, NAMES, strict=True), *lower.items()],
        [Z.sum(1), HH, GOV, INV, STOCK, Y[:, :4].sum(1), EXP + bought, X + bought, -bought, X],
        [Z.sum(0), WAGES, SURPLUS + bought, TAXO + 7, np.full(N, -7), P.sum(0), X],
    )


NATIONAL = [australia, canada, germany, spain, oecd_national, textbook, grouped, france, japan]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("publisher", NATIONAL)
def test_a_national_table_is_read_whoever_laid_it_out(tmp_path, publisher, suffix):
    parsed = one(save(tmp_path / f"table{suffix}", publisher()))
    assert parsed.found.warnings == []
    assert_allclose(block(parsed, "activity", "activity"), Z)
    assert_allclose(outputs(parsed), X)
    assert_allclose(block(parsed, "factor/labour", "activity").sum(0), WAGES)
    for kind, expected in (("household", HH), ("government", GOV), ("capital", INV), ("stock", STOCK)):
        assert_allclose(block(parsed, "activity", kind).sum(1), expected)
    if publisher is not japan:
        assert_allclose(block(parsed, "world/imports", "activity").sum(0), IMP)
        assert_allclose(block(parsed, "tax/products", "activity").sum(0), TAXP)


@pytest.mark.parametrize("publisher", NATIONAL)
def test_the_printed_layout_reads_the_file_the_same_way(tmp_path, publisher):
    path = save(tmp_path / "table.csv", publisher())
    parsed = one(path)
    assert cells(one(path, described=tomllib.loads(layout.as_toml(parsed.layouts)))) == cells(parsed)


@pytest.mark.parametrize("publisher", [canada, oecd_national, textbook, france])
def test_a_transposed_table_gives_the_same_cells(tmp_path, publisher):
    rows = [row for row in publisher() if len(row) > 1]
    turned = one(save(tmp_path / "turned.csv", zip(*rows, strict=True)))
    assert cells(turned) == cells(one(save(tmp_path / "plain.csv", rows)))


def test_titles_give_the_year_the_unit_and_the_prices(tmp_path):
    stated = {
        australia: (2020, "million dollars", None),
        canada: (2019, "thousand dollars", None),
        germany: (2018, "million euros", "basic"),
        spain: (2016, "million euros", None),
    }
    for publisher, expected in stated.items():
        parsed = one(save(tmp_path / "table.csv", publisher()))
        assert (parsed.year, parsed.unit, parsed.price_basis) == expected


REGIONS = ["AUS", "AUS", "AUS", "MEX", "MEX", "MEX"]
SECTORS = ["A01_02", "C10T12", "F"] * 2
HOME = np.array(REGIONS) == "AUS"
#: Households and investment of each region.
DEMAND = np.column_stack([HH * HOME + GOV, INV, HH * ~HOME + STOCK, EXP])
JOINED = [f"{region}_{sector}" for region, sector in zip(REGIONS, SECTORS, strict=True)]


def icio():
    final = ["AUS_HFCE", "AUS_GFCF", "MEX_HFCE", "MEX_GFCF", "OUT"]
    stubs = [[code] for code in [*JOINED, "TLS", "VA", "OUT"]]
    return table([["V1", *JOINED, *final]], stubs, [*DEMAND.T, X], [TAXP, P.sum(0) - TAXP, X], blank=0)


def figaro():
    final = ["AUS_P3_S14", "AUS_P51G", "MEX_P3_S14", "MEX_P51G"]
    lower = ["W2_D21X31", "W2_OP_RES", "W2_OP_NRES", "W2_D1", "W2_D29X39", "W2_B2A3G"]
    rows = [TAXP, 0 * X, 0 * X, WAGES, TAXO, SURPLUS + IMP]
    return table(
        [["rowLabels", *JOINED, *final]], [[c] for c in JOINED + lower], list(DEMAND.T), rows, blank=0
    )


def wiod():
    names = NAMES[:3] * 2
    heads = [
        ["", "", "", "", *SECTORS, *["CONS_h", "GFCF"] * 2, "GO"],
        [
            "",
            "",
            "",
            "",
            *names,
            *["Final consumption expenditure by households", "Gross fixed capital formation"] * 2,
            "Total output",
        ],
        ["", "", "", "", *REGIONS, "AUS", "AUS", "MEX", "MEX", "TOT"],
        ["", "", "", "", *["c1", "c2", "c3"] * 2, *["c57", "c60"] * 2, "c62"],
    ]
    lower = [
        ("II_fob", "Total intermediate consumption", "TOT", "r65"),
        ("TXSP", "taxes less subsidies on products", "TOT", "r66"),
        ("VA", "Value added at basic prices", "TOT", "r70"),
        ("IntTTM", "International Transport Margins", "TOT", "r71"),
        ("GO", "Output at basic prices", "TOT", "r73"),
    ]
    stubs = [*zip(SECTORS, names, REGIONS, ["r1", "r2", "r3"] * 2, strict=True), *lower]
    above = [
        ["Intercountry Input-Output Table"],
        ["43 countries, in current prices"],
        ["(industry-by-industry)"],
    ]
    return table(heads, stubs, [*DEMAND.T, X], [Z.sum(0), TAXP, P[2:].sum(0), IMP, X], above=above, blank=0)


def merged_headers():
    """What pandas or a spreadsheet writes for two levels: a region only where it changes."""
    first = ["AUS", "", "", "MEX", "", ""]
    heads = [["", "", *first, "AUS", "", "MEX", ""], ["", "", *SECTORS, *["Households", "Investment"] * 2]]
    stubs = [*zip(first, SECTORS, strict=True), ("", "Taxes on products"), ("", "Value added")]
    return table(heads, stubs, list(DEMAND.T), [TAXP, P.sum(0) - TAXP])


def flat():
    """A list of cells with a column for each region and each code."""
    head, *rows = figaro()
    lines = [["icioiRow", "icioiCol", "refArea", "rowIi", "counterpartArea", "colIi", "obsValue"]]
    for row in rows:
        lines += [
            [row[0], col, *row[0].split("_", 1), *col.split("_", 1), v]
            for col, v in zip(head[1:], row[1:], strict=True)
        ]
    return lines


@pytest.mark.parametrize("publisher", [icio, figaro, wiod, merged_headers, flat])
def test_a_multiregional_table_is_read_whoever_laid_it_out(tmp_path, publisher):
    path = save(tmp_path / "table.csv", publisher())
    parsed = one(path)
    accounts = parsed.flows.accounts
    assert parsed.found.warnings == []
    assert accounts.of("activity").names == [name.replace("_", ":", 1) for name in JOINED]
    assert accounts.of("household").regions == ["AUS", "MEX"]
    assert accounts.of("factor", "tax").regions == [None]
    assert_allclose(block(parsed, "activity", "activity"), Z)
    assert_allclose(block(parsed, "activity", "household"), DEMAND[:, ::2])
    assert_allclose(block(parsed, "tax/products", "activity").sum(0), TAXP)
    assert_allclose(outputs(parsed), X)
    assert cells(one(path, described=tomllib.loads(layout.as_toml(parsed.layouts)))) == cells(parsed)


def listed(rows):
    head, *body = rows
    return [
        (row[0], col, value) for row in body for col, value in zip(head[1:], row[1:], strict=True) if value
    ]


def test_lists_of_cells_with_years_in_a_column_or_across(tmp_path):
    triples = listed(france())
    down = [["geo", "time", "from", "to", "value"]]
    down += [
        ["FR", year, row, col, value * scale]
        for year, scale in ((2018, 1), (2019, 2))
        for row, col, value in triples
    ]
    across = [["row", "column", 2018, 2019], *([row, col, value, 2 * value] for row, col, value in triples)]
    for rows in (down, across):
        first, second = read(save(tmp_path / "cells.csv", rows))
        assert (first.year, second.year) == (2018, 2019)
        assert_allclose(sorted(outputs(first)), sorted(X))
        assert cells(second) == {key: 2 * value for key, value in cells(first).items()}


def test_years_stacked_under_their_own_titles_or_side_by_side(tmp_path):
    rows = france()
    doubled = [rows[0], *([row[0], *(v and 2 * v for v in row[1:])] for row in rows[1:])]
    stacked = [["Table for 2018"], *rows, [], [], ["Table for 2019"], *doubled]
    width = len(rows[0]) - 1
    beside = [["", 2018, *[""] * (width - 1), 2019], *(a + b[1:] for a, b in zip(rows, doubled, strict=True))]
    for name, content in (
        ("a.csv", stacked),
        ("b.csv", beside),
        ("c.xlsx", {"IO 2018": rows, "IO 2019": doubled}),
    ):
        first, second = read(save(tmp_path / name, content))
        assert (first.year, second.year) == (2018, 2019)
        assert_allclose([outputs(first), outputs(second)], [X, 2 * X])
        assert_allclose(outputs(one(tmp_path / name, year=2019)), 2 * X)


MAKE, USE, FINAL, ADDED = make_and_use()


def test_supply_and_use_on_two_sheets_with_margins_taxes_and_imports(tmp_path):
    products, industries = [f"CPA_{c}" for c in "ABCFGH"], list("ACGH")
    imports, taxes = np.array([90, 0, 710, 0, 35, 60.0]), np.array([-12, 40, 300, 25, 0, 9.0])
    margins = np.array([200, 50, 650, 0, -700, -200.0])
    basic = MAKE.sum(0) + imports
    supplied = np.column_stack([MAKE.T, MAKE.sum(0), imports, basic, margins, taxes, basic + margins + taxes])
    used = np.column_stack(
        [USE, USE.sum(1), FINAL[:, 0] + imports + margins + taxes, FINAL[:, 1], supplied[:, -1]]
    )
    supply = [["", *industries, "TOTAL", "P7", "TS_BP", "OTTM", "D21X31", "TS_PP"]]
    supply += [[c, *row] for c, row in zip([*products, "TOTAL"], [*supplied, supplied.sum(0)], strict=True)]
    use = [["", *industries, "TOTAL", "P3_S14", "P6", "TU"]]
    lower = [used.sum(0), ADDED[0], ADDED[0] * 0.8, ADDED[1], ADDED.sum(0), MAKE.sum(1)]
    use += [
        [c, *row]
        for c, row in zip(
            [*products, "TOTAL", "D1", "D11", "B2A3G", "B1G", "P1"], [*used, *lower], strict=True
        )
    ]
    parsed = one(save(tmp_path / "sut.xlsx", {"Notes": [["About these tables"]], "T1": supply, "T2": use}))
    assert parsed.found.warnings == []
    assert parsed.price_basis == "purchasers"
    assert_allclose(block(parsed, "activity", "commodity"), MAKE)
    assert_allclose(block(parsed, "commodity", "activity"), USE)
    for kind, expected in (("world/imports", imports), ("margin", margins), ("tax/products", taxes)):
        assert_allclose(block(parsed, kind, "commodity")[0], expected)
    square = parsed.flows.square()
    assert_allclose(square.sum(0)[:10], square.sum(1)[:10])


#: Two activities, two commodities, labour, capital, households, government, a tax, saving and the world.
SAM = np.zeros((11, 11))
SAM[0, 2], SAM[1, 3] = 250, 410
SAM[2:6, 0], SAM[2:6, 1] = (31, 52, 104, 63), (73, 87, 141, 109)
SAM[8, 2:4], SAM[10, 2:4] = (11, 24), (42, 76)
SAM[6, 4:8] = 245, 172, 0, 17
SAM[[2, 3, 7, 9], 6] = 137, 194, 46, 57
SAM[[2, 3, 9], 7], SAM[7, 8] = (5, 51, 8), 35
SAM[2:4, 9], SAM[[2, 3, 9], 10] = (19, 71), (38, 55, 25)
KINDS = (
    ["activity"] * 2
    + ["commodity"] * 2
    + ["factor"] * 2
    + ["household", "government", "tax", "capital", "world"]
)
SAM_CODES = {
    "jrc": "a_maiz a_food c_maiz c_food flab_RU fcap_ag hh_rural govt saltax i_s row",
    "gams": "AAGR-A AMAN-A CAGR-C CMAN-C LAB CAP HHD GOV STAX S-I ROW",
    "runtogether": "AFarm AMfg CFarm CMfg LabUn Water H-LF1 GOVT ITax CapAcct ROW",
    "suffixed": "AGR-A MAN-A AGR-C MAN-C LAB CAP U-HHD GOV YTAX S-I ROW",
    "words": "Farming Industry Food Goods Labour Capital Households Government Taxes Savings World",
    "spanish": "Agro Fábricas Alimentos Bienes Trabajo Capital Hogares Gobierno Impuestos Ahorro-inversión "
    "Resto_del_mundo",
}


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("style", SAM_CODES)
def test_the_kinds_of_a_sams_accounts_follow_from_names_and_payments(tmp_path, style, turned):
    codes = SAM_CODES[style].split()
    rows = [["", *codes], *([c, *row] for c, row in zip(codes, SAM.T if turned else SAM, strict=True))]
    parsed = one(save(tmp_path / "sam.csv", rows))
    assert parsed.found.warnings == []
    assert [account.kind for account in parsed.flows.accounts] == KINDS
    assert_allclose(parsed.flows.square(), SAM)


def test_a_sam_whose_activities_and_commodities_share_codes(tmp_path):
    groups = ["Activities", "", "Commodities", "", "Factors", "", "Institutions", "", "", "", ""]
    codes = [
        "agr",
        "man",
        "agr",
        "man",
        "Labour",
        "Capital",
        "Households",
        "Government",
        "VAT",
        "Savings",
        "ROW",
    ]
    rows = [
        ["", "", *groups],
        ["", "", *codes],
        *([g, c, *r] for g, c, r in zip(groups, codes, SAM, strict=True)),
    ]
    parsed = one(save(tmp_path / "sam.csv", rows))
    assert [(a.kind, a.code) for a in parsed.flows.accounts] == list(zip(KINDS, codes, strict=True))
    assert_allclose(parsed.flows.square(), SAM)


def test_a_sam_as_a_list_of_payments(tmp_path):
    codes = SAM_CODES["jrc"].split()
    rows = [["payer", "payee", "amount"], *([codes[j], codes[i], SAM[i, j]] for i, j in np.argwhere(SAM))]
    wide = [["", *codes], *([c, *row] for c, row in zip(codes, SAM, strict=True))]
    assert cells(one(save(tmp_path / "long.csv", rows))) == cells(one(save(tmp_path / "wide.csv", wide)))


def test_a_sam_as_a_list_with_names_beside_its_codes(tmp_path):
    codes = SAM_CODES["jrc"].split()
    rows = [["Year", "Receiving Agent", "Receiving Agent (Code)", "Spending Agent", "Spending Agent (Code)"]]
    rows[0].append("Value (million shillings)")
    rows += [
        [2017, f"The account {i}", codes[i], f"The account {j}", codes[j], SAM[i, j]]
        for i, j in np.argwhere(SAM)
    ]
    parsed = one(save(tmp_path / "long.csv", rows))
    assert (parsed.year, parsed.unit) == (2017, "million shillings")
    assert [(a.kind, a.code) for a in parsed.flows.accounts] == list(zip(KINDS, codes, strict=True))
    assert parsed.flows.accounts[0].label == "The account 0"


def test_a_bulk_file_with_its_keys_in_one_cell_and_flags_on_its_values(tmp_path):
    rows = [["unit,induse,prod_na,geo\\TIME_PERIOD", "2019 ", "2020 "]]
    rows += [[f"MIO_EUR,{col},{row},IE", f"{value} p", ": "] for row, col, value in listed(oecd_national())]
    parsed = one(save(tmp_path / "bulk.tsv", rows, delimiter="\t"))
    assert (parsed.year, parsed.unit, parsed.found.warnings) == (2019, "million euros", [])
    assert_allclose(outputs(parsed), X)


def test_a_list_of_cells_under_headings_that_say_nothing(tmp_path):
    rows = [
        ["REF_DATE", "GEO", "Valuation", "Supply", "Use", "UOM", "SCALAR_FACTOR", "VECTOR", "VALUE", "STATUS"]
    ]
    for valuation in ("Basic price", "Purchaser price"):
        for row, col, value in listed(france()):
            rows.append(
                [2021, "Canada", valuation, row, col, "Dollars", "thousands", f"v{len(rows)}", value, ""]
            )
    parsed = one(save(tmp_path / "t.csv", rows), where={"Valuation": "basic price"})
    assert (parsed.year, parsed.unit) == (2021, "thousand dollars")
    assert_allclose(outputs(parsed), X)


def test_a_table_in_a_language_that_no_vocabulary_has_is_settled_by_arithmetic(tmp_path):
    names = ["Maatalous", "Kaivokset", "Teollisuus", "Liikenne", "Palvelut", "Hallinto"]
    final = ["Välituotekäyttö", "Kotitaloudet", "Vienti", "Loppukäyttö", "Käyttö yhteensä"]
    lower = ["Välituotteet", "Palkat", "Toimintaylijäämä", "Arvonlisäys", "Tuotos"]
    rows = table(
        [["", *names, *final]],
        [[name] for name in names + lower],
        [Z.sum(1), HH, Y.sum(1) - HH, Y.sum(1), X],
        [Z.sum(0), WAGES, P.sum(0) - WAGES, P.sum(0), X],
    )
    parsed = one(save(tmp_path / "t.csv", rows))
    assert_allclose(outputs(parsed), X)
    assert [warning.partition(":")[0] for warning in parsed.found.warnings] == [
        "Could not decide the kind of row Palkat and Toimintaylijäämä",
        "Could not decide the kind of column Kotitaloudet and Vienti",
    ]


def test_imports_printed_positive_are_subtracted(tmp_path):
    codes, bought = ["01", "02", "03", "04", "05", "06"], IMP + TAXP
    rows = table(
        [["代码", *codes, "中间使用合计", "居民消费", "出口", "进口", "总产出"]],
        [[code] for code in [*codes, "中间投入合计", "劳动者报酬", "营业盈余", "增加值合计", "总投入"]],
        [Z.sum(1), HH + bought, Y.sum(1) - HH, bought, X],
        [Z.sum(0), WAGES, P.sum(0) - WAGES, P.sum(0), X],
    )
    parsed = one(save(tmp_path / "t.xlsx", rows))
    assert parsed.found.warnings == []
    assert_allclose(block(parsed, "activity", "world/imports")[:, 0], -bought)


def test_a_block_of_imports_under_the_domestic_block(tmp_path):
    codes, imported = [f"{k}0000" for k in range(1, 7)], np.outer([1, 0, 2, 3, 0, 2], IMP) / 8
    heads = [
        [
            "",
            "",
            *(f"{code} {name[:9]}." for code, name in zip(codes, NAMES, strict=True)),
            "Households",
            "Exports",
        ]
    ]
    body = np.column_stack([Z, HH, Y.sum(1) - HH])
    rows = [*heads, ["Domestic"], *([c, n, *r] for c, n, r in zip(codes, NAMES, body, strict=True))]
    rows += [["Imports"], *([c, n, *r, 5, 0] for c, n, r in zip(codes, NAMES, imported, strict=True))]
    rows += [["Value added"], ["", "Wages", *WAGES], ["", "The rest", *(P.sum(0) - IMP - WAGES)]]
    path = save(tmp_path / "t.csv", rows)
    parsed = one(path)
    assert parsed.found.warnings == []
    assert_allclose(block(parsed, "world/imports", "activity"), imported)
    assert_allclose(outputs(parsed), X)
    assert cells(one(path, described=tomllib.loads(layout.as_toml(parsed.layouts)))) == cells(parsed)


def test_competing_imports_between_production_and_total_uses(tmp_path):
    codes = ["0101", "0601", "2404", "4601", "7201", "7501"]
    lower = [
        "Compensation of employees",
        "Gross operating surplus",
        "Australian Production",
        "Competing imports",
        "Total Uses",
    ]
    rows = table(
        [
            ["", "USE", *codes],
            ["", "", *NAMES, "Households", "Exports", "Total Supply"],
            ["From", *[""] * 7, "Q1", "Q7", "T6"],
        ],
        [*zip(codes, NAMES, strict=True), *zip(["P1", "P2", "", "P6", "T3"], lower, strict=True)],
        [HH + IMP, Y.sum(1) - HH, X + IMP],
        [WAGES, P.sum(0) - WAGES, X, IMP, X + IMP],
    )
    parsed = one(save(tmp_path / "t.csv", rows))
    assert parsed.found.warnings == []
    assert_allclose(outputs(parsed), X)
    assert_allclose(block(parsed, "activity", "world/imports")[:, 0], -IMP)


def test_a_sam_without_commodities_in_which_capital_is_a_factor(tmp_path):
    merge = np.delete(np.eye(11), [2, 3], axis=0)
    merge[0, 2] = merge[1, 3] = 1
    square = merge @ (SAM - np.pad(np.diag([250, 410]), ((0, 9), (2, 7)))) @ merge.T
    codes = ["BRD", "MLK", "LAB", "CAP", "HOH", "GOV", "IDT", "INV", "EXT"]
    parsed = one(
        save(tmp_path / "t.csv", [["", *codes], *([c, *r] for c, r in zip(codes, square, strict=True))])
    )
    assert [account.kind for account in parsed.flows.accounts] == KINDS[:2] + KINDS[4:]
