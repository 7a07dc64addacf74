"""The kinds of a SAM's accounts: from their names where those tell, else from who pays whom."""

import numpy as np

from warehouse.errors import listing
from warehouse.intake import vocabulary
from warehouse.intake.tables import shapes
from warehouse.intake.tables.panels import SECTORS, Mask, Matrix, Panel, kind_of


def assign_kinds(panel: Panel) -> None:
    """Give each account its kind, and turn the table if its rows pay its columns."""
    pairs = panel.kept_partners
    square = np.abs(np.nan_to_num(panel.values[np.ix_(list(pairs), list(pairs.values()))]))
    accounts = _Accounts(panel, pairs, square)
    if panel.layout.transposed is None and accounts.is_turned():
        panel.flip()
        panel.layout = panel.layout.with_(transposed=True)
        assign_kinds(panel)
        return
    accounts.by_prefix()
    accounts.by_words()
    inferred = accounts.by_payments()
    for (row, col), treatment in zip(pairs.items(), accounts.treatments, strict=True):
        panel.rows.treatments[row] = panel.cols.treatments[col] = treatment or "activity"
    for side in (panel.rows, panel.cols):
        for k in (k for k, treatment in enumerate(side.treatments) if treatment is None):
            reading = side.reading(k, "sam")
            side.treatments[k] = reading.means if reading else None
    _tell(panel, accounts, inferred)


def _tell(panel: Panel, accounts: "_Accounts", inferred: Mask) -> None:
    for kind in dict.fromkeys(
        kind_of(treatment) for treatment in np.array(accounts.treatments, dtype=object)[inferred]
    ):
        codes = accounts.names(inferred & accounts.of(kind))
        panel.note(f"Taken as {kind} from the pattern of payments, not from the name: {listing(codes)}.")
    if codes := accounts.names(accounts.of("")):
        panel.warn(
            f"Could not decide the kind of {listing(codes, 12)}: stored as activity. "
            f'Correct this with --kinds, as in --kinds "{codes[0]}=household".'
        )


class _Accounts:
    def __init__(self, panel: Panel, pairs: dict[int, int], square: Matrix) -> None:
        self.square = square
        self.lines = [panel.rows.lines[row] for row in pairs]
        self.treatments: list[str | None] = []
        self.hints: list[str | None] = []
        for (row, col), line in zip(pairs.items(), self.lines, strict=True):
            given = panel.rows.given[row] or panel.cols.given[col]
            trusted = len(line.code) > 1
            found = [
                panel.rows.reading(row, "sam", trust_code=trusted),
                panel.cols.reading(col, "sam", trust_code=trusted),
            ]
            found += [
                vocabulary.read(text, None, "sam", False) for text in (line.group, *line.others[:-1]) if text
            ]
            readings = [reading for reading in found if reading and not shapes.is_summary(reading)]
            sure = next((reading for reading in readings if reading.basis != "words"), None)
            finer = (r.means for r in readings if sure and r.kind == sure.kind and "/" in r.means)
            self.treatments.append(given or (next(finer, sure.means) if sure else None))
            self.hints.append(readings[0].means if readings else None)
        self.given = [bool(panel.rows.given[row] or panel.cols.given[col]) for row, col in pairs.items()]

    def of(self, *kinds: str) -> Mask:
        return np.array([kind_of(treatment) in kinds for treatment in self.treatments])

    def names(self, chosen: Mask) -> list[str]:
        return list(dict.fromkeys(self.lines[k].code for k in np.flatnonzero(chosen)))

    def _set(self, chosen: Mask, treatment: str) -> None:
        for k in np.flatnonzero(chosen & self.of("")):
            self.treatments[k] = treatment

    def _paid_to(self, payees: Mask) -> Matrix:
        """The share of each account's spending that goes to these."""
        return np.asarray(self.square[payees].sum(axis=0) / np.maximum(self.square.sum(axis=0), 1e-300))

    def _received_from(self, payers: Mask) -> Matrix:
        return np.asarray(self.square[:, payers].sum(axis=1) / np.maximum(self.square.sum(axis=1), 1e-300))

    def is_turned(self) -> bool:
        """Factors pay households, and are paid by whatever produces."""
        kinds = np.array(
            [kind_of(treatment or hint) for treatment, hint in zip(self.treatments, self.hints, strict=True)]
        )
        factors, owners = kinds == "factor", np.isin(kinds, ("household", "enterprise"))
        return bool(self.square[np.ix_(factors, owners)].sum() > self.square[np.ix_(owners, factors)].sum())

    def by_prefix(self) -> None:
        """Codes such as amaiz and cmaiz, where the second kind pays the first and neither pays itself."""
        a, c = (
            self.of("") & np.array([line.code.lower().startswith(x) for line in self.lines]) for x in "ac"
        )
        own = self.square[np.ix_(a, a)].sum() + self.square[np.ix_(c, c)].sum()
        if (
            min(a.sum(), c.sum()) > 1
            and self._received_from(c)[a].mean() > 0.5
            and own < 0.2 * self.square[np.ix_(a, c)].sum()
        ):
            self._set(a, "activity")
            self._set(c, "commodity")

    def by_words(self) -> None:
        """Words in a label count unless the account produces or is a product: government services, say."""
        factors = self.of("factor") | np.array([kind_of(hint) == "factor" for hint in self.hints])
        producing = self.of("activity") | (self.of("") & (self._paid_to(factors) > 0.1))
        selling = (
            (self._paid_to(producing) > 0.5)
            & (self._paid_to(factors) == 0)
            & (self._received_from(factors) == 0)
        )
        selling &= self._received_from(self.of(*SECTORS) | producing) > 0
        # Households may employ staff. An industry that is named after them lives by its sales.
        earning_household = np.array([kind_of(hint) == "household" for hint in self.hints])
        earning_household &= ~producing | (self._received_from(factors | self.of("enterprise")) > 0)
        for k, hint in enumerate(self.hints):
            if self.treatments[k] is None and not (
                (producing[k] or selling[k]) and kind_of(hint) != "world" and not earning_household[k]
            ):
                self.treatments[k] = hint
        # "Capital" is a factor if production pays it, and else the account for saving and investment.
        earning = self.of("capital") & (self._received_from(producing) > 0.5) & ~np.array(self.given)
        for k in np.flatnonzero(earning & (self._paid_to(self.of("commodity") | producing) < 0.2)).tolist():
            self.treatments[k] = "factor/capital"

    def by_payments(self) -> Mask:
        """Settle what can be from the circular flow, and return those accounts."""
        unknown = self.of("")
        for _ in range(3):
            self._set(self._paid_to(self.of("factor")) > 0, "activity")
            goods, owners = self.of(*SECTORS), self.of("household", "enterprise", "government")
            earned = self._received_from(self.of("factor", "enterprise"))
            supplied = self._paid_to(self.of("activity", "world", "tax", "margin", "government", ""))
            self._set(
                (supplied > 0.9) & (earned == 0) & (self._paid_to(self.of("activity", "world")) > 0.3),
                "commodity",
            )
            self._set(
                (self._received_from(goods) > 0.9) & (self._paid_to(self.of("government")) > 0.99), "tax"
            )
            self._set(
                (self._paid_to(owners) > 0.5) & (self._received_from(owners) < 0.05) & (earned == 0), "factor"
            )
            self._set((earned > 0.4) & (self._paid_to(goods) > 0.4), "household")
            self._set((earned > 0.4) & (self._paid_to(goods | self.of("")) == 0), "enterprise")
            self._set(self._received_from(self.of("commodity")) > 0.9, "activity")
        self._unset(unknown & self.of("activity") & (self._paid_to(self.of("factor")) == 0) & self._saves())
        # Where activities sell to their customers directly, one more customer is no commodity.
        sold = self.square[self.of("activity")]
        if sold[:, self.of("commodity")].sum() < sold.sum() / 2:
            self._unset(unknown & self.of("commodity"))
        return unknown & ~self.of("")

    def _saves(self) -> Mask:
        """The accounts that save or make transfers, as the rest of the world does and no activity."""
        return self._paid_to(self.of("capital", "household")) > 0

    def _unset(self, chosen: Mask) -> None:
        for k in np.flatnonzero(chosen):
            self.treatments[k] = None
