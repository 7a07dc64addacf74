"""Margins from a bridge in another year's prices."""

import pyarrow as pa
import pytest

from tests.support import column


def test_only_the_shares_of_another_years_bridge_are_used_and_its_year_is_named(town, impact):
    bridge = {
        "year": [2012, 2012, 2017, 2017],
        "category": ["bread"] * 4,
        "code": ["mill"] * 4,
        "component": ["producer", "retail"] * 2,
        "value": [900, 100, 7000, 3000],
    }
    town.add("bridge", pa.table(bridge), name="dated")
    bread = {"type": "purchase", "code": "mill", "amount": 100, "price_basis": "purchasers"}
    run = impact(bread, bridge="dated", margins={"retail": "shop"})
    direct = [column(run, "impacts", "direct", measure="output", code=code) for code in ("mill", "shop")]
    assert direct == [pytest.approx([70]), pytest.approx([30])]
    assert any('the bridge "dated" for 2017' in note for note in run.notes)
