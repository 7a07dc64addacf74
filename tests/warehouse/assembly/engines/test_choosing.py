import sys

import pytest

from sam import SamError


def test_without_pyspark_the_error_says_what_to_install(stocked, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    monkeypatch.delitem(sys.modules, "warehouse.assembly.engines.spark", raising=False)
    with pytest.raises(SamError, match=r'pip install "sam-warehouse\[spark\]"`, and install Java'):
        stocked.aggregate("invented", name="macro", engine="spark")


def test_wrong_choices_are_refused(stocked):
    with pytest.raises(SamError, match='Did you mean "spark"'):
        stocked.normalise("invented", name="shares", engine="sparc")
    with pytest.raises(SamError, match="give --engine spark"):
        stocked.normalise("file:///cells.parquet", name="shares")
    with pytest.raises(SamError, match='Did you mean "invented"'):
        stocked.normalise("inventd", name="shares")
