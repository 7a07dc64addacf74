"""A random economy goes in as a table, and what is stored must be what the literal appendix gives."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from tests.models.policy.appendix import CRITERIA, Appendix
from tests.support import rows, store

REGIONS = ["r0", "r1", "r2"]
CUTS, COMPENSATIONS = {"defense": 5, "benefits": 3}, {"civil": 6, "investment": 4, "transfers": 3}


def stock(warehouse, e):
    codes, X, per = [f"i{k}" for k in range(e.nn)], e.X, e.per_output()
    consumption = X - e.A @ X - sum(e.Y[i] for i in (4, 5, 6))
    users = ["household H", "capital Y4", "government Y5", "government Y6"]
    paid = {
        "tax/production TB": per["indirect_taxes"],
        "factor/depreciation KD": per["depreciation"],
        "factor/labour SL": e.labour,
        "tax/income TC": per["corporate_tax"],
        "factor/capital SK": e.capital,
        "world/imports M": e.imports,
    }
    sales = np.column_stack([e.A * X, consumption, e.Y[4], e.Y[5], e.Y[6]])
    store(
        warehouse,
        "random",
        (codes, codes + users, sales),
        (list(paid), codes, np.array([*paid.values()]) * X),
    )
    warehouse.add(
        "satellite", pd.DataFrame({"code": codes, "value": e.E * X}), name="employment", dataset="random"
    )
    for name, matrix in {
        "occupations": e.O,
        "materials": e.materials,
        "effluents": e.U,
        "capital": e.K,
    }.items():
        amounts = [(f"k{k}", codes[j], value) for (k, j), value in np.ndenumerate(matrix * X)]
        warehouse.add(
            "satellite", pd.DataFrame(amounts, columns=["item", "code", "value"]), name=name, dataset="random"
        )
    for name, shares, held in [
        ("DN", e.DN, codes[: e.n]),
        *((f"D{i}", e.D[i], codes[e.n :]) for i in (4, 5, 6)),
    ]:
        cells = [(held[i], REGIONS[r], value) for (i, r), value in np.ndenumerate(shares)]
        warehouse.add("distribution", pd.DataFrame(cells, columns=["code", "region", "value"]), name=name)
    for name, shares in (("D2", e.D2), ("D3", e.D3)):
        warehouse.add("distribution", pd.DataFrame({"region": REGIONS, "value": shares}), name=name)


@pytest.fixture(scope="module")
def solved(new_file):
    e = Appendix(1973)
    study = {
        "analysis": "substitution",
        "dataset": "random",
        "criterion": CRITERIA,
        "cuts": {
            "defense": {"spending": "Y5", "fraction": 0.2},
            "benefits": {"transfers": True, "fraction": 0.2},
        },
        "compensations": {
            "civil": {"spending": "Y6"},
            "investment": {"spending": "Y4"},
            "transfers": {"transfers": True},
        },
        # Labour's saving is left to be calibrated.
        "parameters": {
            "labour_tax": e.tl,
            "capital_tax": e.tk,
            "capital_saving": e.sk,
            "transfers": e.tr,
            "transfer_saving": e.st,
        },
        "regions": {
            "industries": "DN",
            "local": ["i3", "i4"],
            "ownership": "D2",
            "transfers": "D3",
            "demand": {f"Y{i}": f"D{i}" for i in (4, 5, 6)},
        },
    }
    with sam.open(new_file()) as warehouse:
        stock(warehouse, e)
        yield e, warehouse.run(study)


def test_calibration_recovers_the_saving_rate(solved):
    e, run = solved
    [found] = rows(run, "policy_parameters", parameter="labour_saving")
    assert (found["value"], found["source"]) == (pytest.approx(e.sl, rel=1e-10), "calibrated")


def test_every_output_of_tables_i_2_and_ii_2_agrees(solved):
    e, run = solved
    stored = {(r["scenario"], r["measure"], r["item"], r["region"]): r for r in rows(run, "policy_effects")}
    substitutions = rows(run, "substitutions")
    assert len(substitutions) == 30
    base = e.regional_outputs(e.X, e.Y)
    for s in substitutions:
        j, i = CUTS[s["cut_name"]], COMPENSATIONS[s["compensation_name"]]
        dYj = 0.2 * e.Y[j]
        dYi = e.p(s["criterion"], j, dYj, i) * e.Y[i]
        assert s["compensation"] == pytest.approx(dYi.sum() / (1 - e.st * (i == 3)), rel=1e-10)
        cut, added = e.regional_outputs(-e.B @ dYj, {j: -dYj}), e.regional_outputs(e.B @ dYi, {i: dYi})
        columns = {"base": base, "cut_effect": cut, "compensation_effect": added}
        columns["change"] = {key: cut.get(key, 0) + added.get(key, 0) for key in cut | added}
        for column, expected in columns.items():
            found = [[stored[s["scenario"], *key, r][column] for r in [None, *REGIONS]] for key in expected]
            assert_allclose(found, [[v.sum(), *v] for v in expected.values()], atol=1e-9, rtol=1e-11)
        for column, Y in (("cut", -dYj), ("compensation", dYi), ("change", dYi - dYj)):
            direct = [
                stored[s["scenario"], "output", f"i{k}", None][f"{column}_without_induced"] for k in range(5)
            ]
            assert_allclose(direct, np.linalg.inv(e.I - e.A) @ Y, atol=1e-9)


def test_local_and_national_industries_are_also_added_up(solved):
    e, run = solved
    where = {"scenario": "defense/civil/gdp", "industry_groups": "local-national", "measure": "employment"}
    found = {(r["item"], r["region"]): r["base"] for r in rows(run, "grouped_policy_effects", **where)}
    jobs = e.E[:, None] * e.regional(e.X, e.Y)
    assert [found["local", region] for region in REGIONS] == pytest.approx(jobs[3:].sum(axis=0))
    assert found["national", None] == pytest.approx(jobs[:3].sum())
