"""Hundreds of studies run here on a few small tables, and most of their time goes on building queries."""

import pytest

from warehouse.assembly.table import Table


@pytest.fixture(scope="module")
def remembered():
    """Each matrix and total is read once. A version never changes, so a second reading would be the same."""
    answers = {}

    def once(method):
        def read(table, *axes, per=None):
            accounts = tuple(axis if axis is None else tuple(a.key for a in axis) for axis in axes)
            key = (method, table.db, table.version_id, accounts, per if per is None else per.tobytes())
            if key not in answers:
                answers[key] = method(table, *axes, **({} if per is None else {"per": per}))
            return answers[key].copy()

        return read

    with pytest.MonkeyPatch.context() as patch:
        for name in ("matrix", "col_totals"):
            patch.setattr(Table, name, once(getattr(Table, name)))
        yield
