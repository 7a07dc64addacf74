"""Tables with invented figures, laid out and worded as statistical offices and textbooks do theirs."""

import numpy as np

from tests.reader_support import economy

E = economy(6, 3)
Z, X = E.flows, E.output
HOMES, STATE, INVESTED, STOCKED, EXPORTED = E.final.T
BOUGHT, LEVIED, WAGES, TAXES, SURPLUS = E.primary
ADDED = WAGES + TAXES + SURPLUS
#: Imports by product, for tables whose flows include them.
IMPORTS = np.round(0.1 * X * [1, 2, 0, 1, 0.5, 0])
ABROAD = 2.0 * (IMPORTS > 0)
NAMES = ["Agriculture", "Mining", "Manufacturing", "Construction", "Trade", "Government"]
NATIONAL, SOCIAL = {}, {}


def national(build):
    NATIONAL[build.__name__] = build
    return build


def grid(sectors, columns, rows, across=None, corner=""):
    """A matrix. A heading is a text or a tuple of texts, and `columns` and `rows` give the figures by it."""

    def parts(heading):
        return list(heading) if isinstance(heading, tuple) else [heading]

    heads = [parts(heading) for heading in (*(across or sectors), *columns)]
    stub = [""] * (len(parts(sectors[0])) - 1)
    lines = [[*stub, corner, *tier] for tier in zip(*heads, strict=True)]
    body = np.column_stack([Z, *columns.values()]).tolist()
    lines += [[*parts(heading), *line] for heading, line in zip(sectors, body, strict=True)]
    return lines + [[*parts(h), *map(float, line), *[""] * len(columns)] for h, line in rows.items()]


def listed(lines):
    """The cells of a matrix that has one heading on each side, as (row, column, value)."""
    return [
        (line[0], col, value)
        for line in lines[1:]
        for col, value in zip(lines[0][1:], line[1:], strict=True)
        if value != ""
    ]


def _oecd(down, across):
    codes = ["01T02", "05T06", "10T12", "41T43", "45T47", "84"]
    columns = {"HFCE": HOMES + IMPORTS - 7 - ABROAD, "NPISH": X * 0 + 4, "GGFC": STATE, "GFCF": INVESTED}
    columns |= {"INVNT": STOCKED, "DPABR": ABROAD, "CONS_NONRES": X * 0 + 3}
    columns |= {"EXPO": EXPORTED, "IMPO": -IMPORTS}
    rows = {"TXS_IMP_FNL": BOUGHT, "TXS_INT_FNL": LEVIED, "TTL_INT_FNL": X - ADDED, "VALU": ADDED}
    return grid([down + c for c in codes], columns, rows | {"OUTPUT": X}, [across + c for c in codes])


@national
def oecd_total():
    return _oecd("TTL_", "D")


@national
def oecd_stat_list():
    head = ["VAR", "Variable", "COU", "Country", "ROW", "From: industry / sector", "COL"]
    head += ["To: industry / sector", "TIME", "Time", "Unit Code", "Unit", "PowerCode Code", "PowerCode"]
    return [[*head, "Reference Period Code", "Reference Period", "Value", "Flag Codes", "Flags"]] + [
        [
            "TTL",
            "Total",
            "AUS",
            "Australia",
            r,
            f"{r}: x",
            c,
            f"{c}: x",
            2018,
            2018,
            "USD",
            "US Dollar",
            6,
            "Millions",
            "",
            "",
            v,
            "",
            "",
        ]
        for r, c, v in listed(oecd_total())
    ]


@national
def oecd_domestic_and_imported():
    lines = _oecd("DOM_", "D")
    share = np.array([0.1, 0.2, 0.3, 0.1, 0.2, 0.1])[:, None]
    imported = [
        [line[0].replace("DOM", "IMP"), *row, *[1.0] * 8, -sum(row) - 8]
        for line, row in zip(lines[1:7], (share * BOUGHT).tolist(), strict=True)
    ]
    for line, final in zip(lines[1:7], IMPORTS, strict=True):
        line[7], line[-1] = line[7] - final, 0.0
    return lines[:7] + imported + [["TXS_IMP_FNL", *[0.0] * 15]] + lines[8:]


def _eurostat():
    codes = ["CPA_A01", "CPA_B", "CPA_C10-12", "CPA_F", "CPA_G46", "CPA_O"]
    final = E.final.sum(axis=1)
    columns = {"TOTAL": Z.sum(axis=1), "P3_S14": HOMES, "P3_S13": STATE, "P3": HOMES + STATE}
    columns |= {"P51G": INVESTED, "P52": STOCKED, "P5M": STOCKED, "P5": INVESTED + STOCKED}
    columns |= {"P6_B0": EXPORTED - 300, "P6_U2": X * 0 + 500, "P6_U3": EXPORTED - 800}
    columns |= {"P6_D0": X * 0 + 300, "P6": EXPORTED, "TFU": final, "TU": X}
    rows = {"TOTAL": Z.sum(axis=0), "IMP": BOUGHT, "D21X31": LEVIED, "P2_ADJ": X - ADDED, "D1": WAGES}
    rows |= {"D11": np.round(0.8 * WAGES), "D29X39": TAXES, "P51C": SURPLUS - 700, "B2A3N": X * 0 + 700}
    rows |= {"B2A3G": SURPLUS, "B3G": np.round(SURPLUS / 7), "B1G": ADDED, "P1": X}
    return sorted(listed(grid(codes, columns, rows)), key=lambda cell: cell[1::-1])


@national
def eurostat_sdmx():
    head = "DATAFLOW,LAST UPDATE,freq,unit,stk_flow,induse,prod_na,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
    start = ["ESTAT:NAIO_10_CP1700(1.0)", "18/07/24 11:00:00", "A", "MIO_EUR", "DOM"]
    return [head.split(",")] + [[*start, c, r, "AT", 2020, v, ""] for r, c, v in _eurostat()]


@national
def eurostat_sdmx_with_labels():
    words = {"P3_S14": "Final consumption expenditure by households", "D1": "Compensation of employees"}
    words |= {"P1": "Output", "TU": "Total use", "TOTAL": "Total", "IMP": "Imports", "B1G": "Value added"}
    words |= {"P3": "Final consumption expenditure", "P3_S13": "Final consumption expenditure by government"}
    words |= {"P51G": "Gross fixed capital formation", "P52": "Changes in inventories"}
    words |= {"P5M": "Changes in inventories and acquisition less disposals of valuables"}
    words |= {
        "P5": "Gross Capital formation",
        "P6": "Exports of goods and services",
        "TFU": "Total final use",
    }
    words |= {code: f"Exports to {code[3:]}" for code in ("P6_B0", "P6_D0", "P6_U2", "P6_U3")}
    words |= {"D11": "Wages and salaries", "D21X31": "Taxes less subsidies on products"}
    words |= {"D29X39": "Other taxes less other subsidies on production", "B3G": "Mixed income, gross"}
    words |= {"P51C": "Consumption of fixed capital", "B2A3N": "Operating surplus and mixed income, net"}
    words |= {
        "B2A3G": "Operating surplus and mixed income, gross",
        "P2_ADJ": "Total intermediate consumption",
    }
    lines = eurostat_sdmx()
    for line in lines[1:]:
        line[5:7] = [f"{code}:{words.get(code, 'Goods ' + code[4:])}" for code in line[5:7]]
        line[2:5], line[7] = ["A:Annual", "MIO_EUR:Million euro", "DOM:Domestic uses"], "AT:Austria"
    return lines


@national
def australia():
    codes = ["0101", "0601", "1101", "3001", "3301", "7501"]
    columns = {
        ("T4", "Total Industry Uses"): Z.sum(axis=1),
        ("Q1", "Households ; Final Consumption Expenditure"): HOMES,
        ("Q2", "General Government ; Final Consumption Expenditure"): STATE,
        ("Q3", "Private ; Gross Fixed Capital Formation"): INVESTED - 300,
        ("Q4", "Public Enterprise ; Gross Fixed Capital Formation"): X * 0 + 120,
        ("Q5", "General Government ; Gross Fixed Capital Formation"): X * 0 + 180,
        ("Q6", "Changes in Inventories"): STOCKED,
        ("Q7", "Exports of Goods and Services"): EXPORTED,
        ("T5", "Final Uses (Q1 to Q7)"): E.final.sum(axis=1),
        ("T6", "Total Supply"): X,
    }
    rows = {
        ("T1", "Total Intermediate Use"): Z.sum(axis=0),
        ("P1", "Compensation of employees"): WAGES,
        ("P2", "Gross operating surplus & mixed income"): SURPLUS,
        ("P3", "Taxes less subsidies on products"): LEVIED,
        ("P4", "Other taxes less subsidies on production"): TAXES,
        ("P5", "Complementary imports"): X * 0,
        ("P6", "Competing imports"): BOUGHT,
        ("", "Australian Production"): X,
        ("", "Value Added"): ADDED,
    }
    title = [["Table 5. Industry by industry flow table (direct allocation of imports) 2020-21"], ["($m)"]]
    return title + grid(list(zip(codes, NAMES, strict=True)), columns, rows)


def _canada():
    codes = ["BS11A00", "BS21100", "BS31110", "BS23A00", "BS41000", "GS91100"]
    columns = {
        ("PEC0000", "Household final consumption expenditure"): HOMES + IMPORTS - 50,
        ("CEN0000", "Non-profit institutions serving households' final consumption expenditure"): X * 0 + 50,
        ("CEG0000", "Governments final consumption expenditure"): STATE,
        ("COB0000", "Construction, business"): INVESTED - 700,
        ("MEB0000", "Machinery and equipment, business"): X * 0 + 400,
        ("IPG0000", "Intellectual property products, government"): X * 0 + 300,
        ("INV0000", "Changes in inventories"): STOCKED,
        ("INTEX00", "International exports"): EXPORTED,
        ("INTIM00", "International imports"): -IMPORTS,
    }
    rows = {
        ("PRM100000", "Taxes on products"): LEVIED + BOUGHT + 9,
        ("PRM200000", "Subsidies on products"): X * 0 - 9,
        ("PRM300000", "Subsidies on production"): X * 0 - 5,
        ("PRM400000", "Taxes on production"): TAXES + 5,
        ("PRM500000", "Wages and salaries"): WAGES - 200,
        ("PRM600000", "Employers' social contributions"): X * 0 + 200,
        ("PRM700000", "Gross mixed income"): X * 0 + 150,
        ("PRM800000", "Gross operating surplus"): SURPLUS - 150,
    }
    return list(zip(codes, NAMES, strict=True)), columns, rows


@national
def canada():
    sectors, columns, rows = _canada()
    return grid(sectors, columns | {("TOTAL", "Total"): X}, rows | {("TOTAL", "Total"): X})


@national
def canada_list():
    sectors, columns, rows = _canada()
    named = "{0[1]} [{0[0]}]".format
    lines = grid(list(map(named, sectors)), *({named(k): v for k, v in d.items()} for d in (columns, rows)))
    head = "REF_DATE,GEO,DGUID,Valuation,Supply,Use,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE"
    return [[*head.split(","), "VALUE", "STATUS", "SYMBOL", "TERMINATED", "DECIMALS"]] + [
        [
            2019,
            "Canada",
            "2016A000011124",
            "Basic price",
            r,
            c,
            "Dollars",
            81,
            "thousands",
            3,
            f"v{k}",
            f"1.1.{k}",
            v,
            "",
            "",
            "",
            0,
        ]
        for k, (r, c, v) in enumerate(listed(lines))
    ]


@national
def brazil():
    names = ["Agricultura", "Extrativa", "Alimentos", "Construção", "Comércio", "Administração pública"]
    sectors = list(zip(["0191", "0580", "1091", "4180", "4500", "8400"], names, strict=True))
    columns = {"Total do produto": Z.sum(axis=1), "Exportação de bens e serviços": EXPORTED}
    columns |= {"Consumo do governo": STATE, "Consumo das ISFLSF": X * 0 + 20}
    columns |= {"Consumo das famílias": HOMES - 20, "Formação bruta de capital fixo": INVESTED}
    columns |= {"Variação de estoque": STOCKED, "Demanda final": E.final.sum(axis=1), "Demanda total": X}
    rows = {"Importação": BOUGHT, "Impostos sobre produtos": LEVIED, "Consumo intermediário": X - ADDED}
    rows |= {"Valor adicionado bruto ( PIB )": ADDED, "Remunerações": WAGES, "Salários": WAGES - 300}
    rows |= {"Contribuições sociais efetivas": X * 0 + 300}
    rows |= {"Excedente operacional bruto e rendimento misto bruto": SURPLUS}
    rows |= {"Rendimento misto bruto": X * 0 + 99, "Excedente operacional bruto (EOB)": SURPLUS - 99}
    rows |= {"Outros impostos sobre a produção": TAXES + 7, "Outros subsídios à produção": X * 0 - 7}
    rows |= {"Valor da produção": X, "Fator trabalho (ocupações)": X * 11}
    across = [f"{code}\n{name}" for code, name in sectors]
    return grid(sectors, columns, {("", k): v for k, v in rows.items()}, across)


@national
def mexico():
    names = ["11 - Agricultura", "21 - Minería", "23 - Construcción", "31-33 - Industrias manufactureras"]
    names += ["43 - Comercio al por mayor", "93 - Actividades legislativas, gubernamentales"]
    columns = {"CP - Consumo Privado": HOMES - 9, "CG - Consumo de gobierno": STATE}
    columns |= {
        "P.51b - Formación bruta de capital fijo": INVESTED,
        "P.52 - Variación de existencias": STOCKED,
    }
    columns |= {
        "P.6 - Exportaciones de bienes y servicios": EXPORTED,
        "YA0 - Discrepancia estadística": X * 0 + 9,
    }
    columns |= {"DF - Demanda final": E.final.sum(axis=1), "UTPB - Utilización total a precios básicos": X}
    rows = {"Total de usos de origen nacional": Z.sum(axis=0), "P.7 - Importaciones totales": BOUGHT}
    rows |= {"D.21-D.31 - Impuestos sobre los productos netos de subsidios": LEVIED}
    rows |= {"Total de usos a precios comprador": X - ADDED, "B.1b - Valor agregado bruto": ADDED}
    rows |= {"D.1 - Remuneración de los asalariados": WAGES, "D.11 - Sueldos y salarios": WAGES - 90}
    rows |= {
        "D.29 - Otros impuestos sobre la producción": TAXES,
        "B.2b - Excedente bruto de operación": SURPLUS,
    }
    rows |= {"P.1 - Producción": X, "B.1bP - Producto interno bruto": ADDED + LEVIED}
    return grid(names, columns, rows | {"PT - Puestos de trabajo": X * 3})


@national
def new_zealand():
    names = [*NAMES[:4], "Owner-occupied property operation", "Central government administration"]
    columns = {"Total industry": Z.sum(axis=1), "Exports": EXPORTED}
    columns |= {"Final consumption expenditure - households": HOMES - 8}
    columns |= {"Final consumption expenditure - NPISH": X * 0 + 8}
    columns |= {"Final consumption expenditure - central government": STATE - 70}
    columns |= {"Final consumption expenditure - local government": X * 0 + 70}
    columns |= {
        "Gross fixed capital formation": INVESTED,
        "Change in inventories": STOCKED,
        "Total economy": X,
    }
    rows = {
        "Imports": BOUGHT,
        "Total use in basic prices": Z.sum(axis=0) + BOUGHT,
        "Taxes on products": LEVIED,
    }
    rows |= {"Total use in purchasers' prices": X - ADDED, "Compensation of employees": WAGES}
    rows |= {"Operating surplus": SURPLUS - 99, "Consumption of fixed capital": X * 0 + 99}
    rows |= {"Other taxes on production": TAXES + 4, "Subsidies": X * 0 - 4}
    return grid(names, columns, rows | {"Total value added": ADDED, "Total output": X})


def _japan(sectors, across, down):
    final = E.final.sum(axis=1) + IMPORTS
    columns = [Z.sum(axis=1), X * 0 + 60, HOMES + IMPORTS - 60, STATE, INVESTED, STOCKED, final - EXPORTED]
    columns += [X + IMPORTS - EXPORTED, EXPORTED, final, X + IMPORTS, -IMPORTS, final - IMPORTS, X]
    rows = [Z.sum(axis=0), BOUGHT, WAGES, SURPLUS, LEVIED, TAXES + 6, X * 0 - 6, X - Z.sum(axis=0), X]
    codes = (
        ["01", "06", "11", "41", "51", "61"],
        ["70", "71", "72", "73", "75", "76", "78", "79", "81", "82", "83", "87", "88", "97"],
    )
    return grid(
        list(zip(codes[0], sectors, strict=True)),
        dict(zip(zip(codes[1], across, strict=True), columns, strict=True)),
        dict(
            zip(
                zip(["70", "71", "91", "92", "93", "94", "95", "96", "97"], down, strict=True),
                rows,
                strict=True,
            )
        ),
    )


@national
def japan():
    across = "内生部門計 家計外消費支出（列） 民間消費支出 一般政府消費支出 国内総固定資本形成"
    across += " 在庫純増 国内最終需要計 国内需要合計 輸出計"
    across += " 最終需要計 需要合計 （控除）輸入計 最終需要部門計 国内生産額"
    down = "内生部門計 家計外消費支出（行） 雇用者所得 営業余剰 資本減耗引当"
    down += " 間接税（関税・輸入品商品税を除く。） （控除）経常補助金 粗付加価値部門計 国内生産額"
    return _japan(["農林漁業", "鉱業", "飲食料品", "建設", "商業", "公務"], across.split(), down.split())


@national
def japan_in_english():
    across = (
        "Total of intermediate sectors|Consumption expenditure outside households (column)|"
        "Consumption expenditure (private)|Consumption expenditure of general government|"
        "Gross domestic fixed capital formation|Increase in stocks|Total domestic final demand|"
        "Total domestic demand|Exports total|Total final demand|Total demand|(less) Total imports|"
        "Total of final demand sectors|Domestic production (gross outputs)"
    )
    down = (
        "Total of intermediate sectors|Consumption expenditure outside households (row)|"
        "Compensation of employees|Operating surplus|Depreciation of fixed capital|"
        "Indirect taxes (except custom duties and commodity taxes on imported goods)|"
        "(less) Current subsidies|"
        "Total of gross value added sectors|Domestic production (gross inputs)"
    )
    return _japan([*NAMES[:5], "Public administration"], across.split("|"), down.split("|"))


@national
def asian_development_bank():
    sectors = [
        (name, f"c{k + 1}") for k, name in enumerate([*NAMES[:5], "Private households with employed persons"])
    ]
    names = ["Final consumption expenditure by households", "Final consumption expenditure by government"]
    names += ["Gross fixed capital formation", "Changes in inventories and valuables", "Exports"]
    columns = {(name, f"F{k + 1}"): E.final[:, k] for k, name in enumerate(names)} | {("Total", ""): X}
    rows = {("Imports", "IMP"): BOUGHT, ("Intermediate input total", "r60"): Z.sum(axis=0) + BOUGHT}
    rows |= {
        ("taxes less subsidies on products", "r99"): LEVIED,
        ("CIF / FOB adjustments on exports", "r61"): X * 0,
    }
    rows |= {("Value added at basic prices", "r64"): ADDED, ("International Transport Margins", "trs"): X * 0}
    return grid(sectors, columns, rows | {("TOTAL", "r69"): X})


@national
def textbook():
    columns = {"Households": HOMES, "Government purchases": STATE, "Investment": INVESTED + STOCKED}
    rows = {"Households": WAGES, "Other payments": SURPLUS + TAXES + LEVIED, "Imports": BOUGHT}
    return grid(NAMES, columns | {"Exports": EXPORTED, "Total output": X}, rows | {"Total outlays": X})


def payments(names, seed=0):
    """A balanced SAM in whole numbers, for a list of (code, kind). The column pays the row."""
    random, kinds = np.random.default_rng(seed), np.array([kind for _, kind in names])
    goods = "commodity" if "commodity" in kinds else "activity"
    circuits = [
        [goods, "activity", "factor", "household"],
        [goods, "activity", "factor", "enterprise", "household"],
        [goods, "activity", "factor", "household", "capital"],
        [goods, "activity", "factor", "household", "government"],
        [goods, "activity", "tax", "government"],
        [goods, "activity"],
        [goods, "world"],
        [goods, "world", "capital"],
        [goods, "margin"],
    ]
    square = np.zeros((len(names), len(names)))
    for circuit in (c for c in circuits if set(c) <= set(kinds)):
        for _ in range(60 if len(circuit) == 4 else 12):
            payers = [random.choice(np.flatnonzero(kinds == kind)) for kind in circuit]
            if goods == "activity" and len(circuit) > 2 and circuit[1] == goods:
                payers = payers[1:]
            np.add.at(square, (np.roll(payers, -1), payers), random.integers(5, 60))
    return square


def _social(name, **codes):
    SOCIAL[name] = [(code, kind) for kind, own in codes.items() for code in own.split("|")]


_social(
    "hosoe",
    activity="BRD|MLK",
    factor="CAP|LAB",
    tax="IDT|TRF",
    household="HOH",
    government="GOV",
    capital="INV",
    world="EXT",
)
_social("hosoe_simple", activity="BRD|MLK", factor="CAP|LAB", household="HOH")
_social(
    "lofgren",
    activity="AGR-A|NAGR-A",
    commodity="AGR-C|NAGR-C",
    factor="LAB|CAP",
    household="U-HHD|R-HHD",
    government="GOV",
    capital="S-I",
    tax="YTAX|STAX|TAR",
    world="ROW",
)
_social(
    "ifpri",
    activity="amaiz|afood|atrad|apadm",
    commodity="cmaiz|cfood|ctrad|cpadm",
    margin="trc",
    factor="flab-n|flab-s|flnd|fcap",
    enterprise="ent",
    household="hhd-r1|hhd-u1",
    government="gov",
    tax="dtax|mtax|stax",
    capital="s-i",
    world="row",
)
_social(
    "jrc",
    activity="ahf_NB|a_maiz|a_food|a_admn",
    commodity="ch_maiz|c_maiz|c_food|c_admn",
    margin="trcost",
    factor="lb_sk_NB|lb_un_NB|land_ir|livst|cap_ag|cap_na",
    enterprise="entr",
    household="hh_NB_Q1|hh_HR_ru",
    government="govt",
    tax="dirtax|indtax|saltax|imptax",
    capital="i_s",
    world="row",
)
_social(
    "gtap",
    activity="a_agr|a_mfg|a_ser",
    commodity="c_agr|c_mfg|c_ser",
    factor="Land|UnSkLab|SkLab|Capital|NatRes",
    tax="PRODTAX|SALTAX|tmm_agr",
    household="PRIV",
    government="Govt",
    capital="CGDS",
    world="ww_row",
)
_social(
    "pep",
    activity="AGR|IND|SER|PUB",
    factor="USK|SK|CAP|LAND",
    household="HRP|HUP|HRR",
    enterprise="FIRM",
    government="GVT",
    tax="TD|TI|TM",
    capital="INV",
    world="ROW",
)
_social(
    "implan",
    activity="Agriculture|Manufacturing|Government enterprises|Private households",
    factor="Employee Compensation|Proprietor Income|Other Property Type Income",
    tax="Taxes on Production and Imports",
    household="Households LT15k|Households 15-30k",
    government="Federal Government NonDefense|State/Local Govt Education",
    enterprise="Enterprises (Corporations)",
    capital="Capital",
    world="Foreign Trade|Domestic Trade",
)
_social(
    "spanish",
    activity="Agricultura|Industria|Servicios de gobierno",
    factor="Trabajo|Capital",
    household="Hogares rurales|Hogares urbanos",
    enterprise="Sociedades",
    government="Gobierno",
    tax="Impuestos indirectos",
    capital="Ahorro-Inversión",
    world="Sector exterior",
)
_social(
    "french",
    activity="Agriculture|Industrie|Services",
    factor="Travail|Capital",
    household="Ménages",
    enterprise="Entreprises",
    government="État",
    tax="Taxes indirectes",
    capital="Accumulation",
    world="Reste du monde",
)
_social(
    "worded",
    activity="Crops|Food processing|Capital goods|Public services",
    factor="Unskilled|Skilled|Capital",
    household="Rural poor|Urban rich",
    government="Government",
    capital="Savings-investment",
    world="Rest of world",
)
