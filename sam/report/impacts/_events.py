"""The tables of an impact report that concern events, years, taxes, occupations and leakages."""

from dataclasses import dataclass
from functools import cached_property

from sam.report import words
from sam.report.grids import Column, Grid, account_columns
from sam.report.impacts._effects import Impact, Row, added, by_size

_SPENDING = ("spending", "direct_output", "passed_on", "leakage")
_PAYERS = {
    "industries": "Industries",
    "earners": "Out of pay and profits",
    "households": "Households",
    "buyers": "The event’s buyers",
}


@dataclass(frozen=True)
class EventImpact(Impact):
    @property
    def unit(self) -> str | None:
        return self.case.run.dataset.unit

    @cached_property
    def events(self) -> list[Row]:
        """Each event's spending and total effects over its years."""
        rows = self.case.sums("impact_events", ["event", "phase", "type"], _SPENDING)
        dates = self.case.sums("impact_events", ["event", "phase", "type", "year"], ())
        for row in rows:
            key = (row["event"], row["phase"], row["type"])
            row["dates"] = [d["year"] for d in dates if (d["event"], d["phase"], d["type"]) == key]
            row["years"] = words.years(row["dates"])
        return rows

    @property
    def plain(self) -> bool:
        """Whether the scenario is only a change in final demand."""
        return [row["type"] for row in self.events] == ["demand"]

    @cached_property
    def spending(self) -> Row:
        return added(self.events, _SPENDING)

    @cached_property
    def phases(self) -> list[Row]:
        """Each phase's effects in an average year of it."""
        if not any(row["phase"] for row in self.events):
            return []
        rows = []
        for row in self.across("impacts_by_event", ["phase"]):
            years = {
                year for event in self.events if event["phase"] == row["phase"] for year in event["dates"]
            }
            averages = {name: None if row[name] is None else row[name] / len(years) for name in self.main}
            rows.append({"phase": row["phase"] or "no phase", "years": words.years(years)} | averages)
        return rows

    @cached_property
    def present_values(self) -> dict[str, float]:
        rows = self.case.sums("impact_totals", ["measure"], ["present_value"])
        return {row["measure"]: row["present_value"] for row in rows if row["present_value"] is not None}

    @cached_property
    def taxes(self) -> list[Row]:
        rows = self.case.sums("impact_taxes", ["payer", "region", "code", "label"])
        return [row | {"payer": _PAYERS[row["payer"]], "tax": words.account(row)} for row in rows]

    @cached_property
    def occupations(self) -> list[Row]:
        rows = by_size(self.case.sums("impact_occupations", ["code", "label"]))
        rows.sort(key=lambda row: row["code"] is None)
        return [row | {"label": row["label"] or row["code"] or "Occupation not known"} for row in rows]

    @cached_property
    def regions(self) -> list[Row]:
        rows = self.across("impacts", ["region"])
        return by_size(rows, "output") if len(rows) > 1 else []

    def tables(self) -> dict[str, Grid]:
        """Every table that the scenario has, by the name of its sheet."""
        others = [name for name in self.totals if name not in self.main]
        industries = by_size(self.across("impacts", ["kind", "region", "code", "label"]), "output")
        phases = [Column("phase", "Phase", "text"), Column("years", "Years", "code")]
        grids = {
            "Headline": self.headline(),
            "Multipliers": self.measures(self.main),
            "Phases": Grid([*phases, *self.measure_columns("yearly_unit")], self.phases),
            "Years": self._years(),
            "Present values": self._present_values(),
            "Industries": self.spread(account_columns(industries), industries),
            "Regions": self.spread([Column("region", "Region", "text")], self.regions),
            "Occupations": self._effects(account_columns(self.occupations, "Occupation"), self.occupations),
            "Taxes": self._effects(
                [Column("tax", "Tax", "text"), Column("payer", "Paid by", "text")], self.taxes
            ),
            "Other measures": self.measures(others),
            "Events": self.spread([Column("event", "Event", "text")], self._by_event()),
            "Spending": self._spending(),
            "Leakages": self._leakages(),
        }
        return {name: grid for name, grid in grids.items() if grid.rows}

    def _by_event(self) -> list[Row]:
        return self.across("impacts_by_event", ["event"]) if len(self.events) > 1 else []

    def _effects(self, names: list[Column], rows: list[Row]) -> Grid:
        total = added(rows) | {names[0].key: "All"} if len(rows) > 1 else None
        return Grid([*names, *self.figures], rows, alike=True, total=total)

    def _years(self) -> Grid:
        rows = [row | {"year": str(row["year"])} for row in self.across("impacts", ["year"])]
        return self.spread([Column("year", "Year", "text")], rows if len(rows) > 1 else [])

    def _present_values(self) -> Grid:
        rows = [
            row | {"present": self.present_values[name]}
            for name, row in self.totals.items()
            if name in self.present_values
        ]
        figures = [Column("total", "Undiscounted"), Column("present", "Present value", strong=True)]
        rate = self.case.run.definition.get("discount_rate") or 0
        return Grid(
            [Column("name", "Measure", "text"), *figures],
            rows,
            f"Discounted at {100 * rate:g}% a year",
            alike=True,
        )

    def _spending(self) -> Grid:
        titles = {
            "direct_output": "Direct output",
            "passed_on": "To suppliers or households",
            "leakage": "Leaks at once",
        }
        shown = [Column(key, title) for key, title in titles.items() if any(row[key] for row in self.events)]
        dated = [Column("years", "Years", "code")] if len(self.years) > 1 else []
        return Grid(
            [Column("event", "Event", "text"), *dated, Column("spending", "Spending", strong=True), *shown],
            self.events,
            words.titled("spending", self.unit),
            alike=True,
            total=self.spending | {"event": "All"} if len(self.events) > 1 else None,
        )

    def _leakages(self) -> Grid:
        stages = {"initial": "At once", "later": "In later rounds"}
        found = self.case.sums("impact_leakages", ["stage", "leakage"], ["value"])
        rows = [
            {"stage": title, "leakage": words.sentence(row["leakage"]), "value": row["value"]}
            for stage, title in stages.items()
            for row in found
            if row["stage"] == stage
        ]
        names = [Column("leakage", "Leakage", "text"), Column("stage", "When", "text")]
        return Grid([*names, Column("value", words.titled("amount", self.unit))], rows)
