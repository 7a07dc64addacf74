"""A year-by-year forecast of the nation from behavioural equations and scenarios, handed down to regions."""

from sam.analyses.forecasts import _results
from sam.analyses.keys import BaseStudy
from sam.analyses.work import Work
from sam.economy.forecasts.observations import load_tables
from sam.economy.forecasts.outlook import Outlook
from sam.economy.forecasts.regions import hand_down
from sam.economy.forecasts.specification import Forecast
from warehouse import limits
from warehouse.errors import SamError, listing
from warehouse.store import datasets


class Study(Forecast, BaseStudy):
    pass


def run(study: Study, work: Work) -> None:
    years, base = _years(study, work)
    stored = {year: work.inputs.table(study.dataset, year, study.version) for year in years}
    tables = load_tables(stored, base, study, work)
    outlook = Outlook(study, tables, work, listed=isinstance(study.years, list))
    history, shown = outlook.history, outlook.shown
    figures = sum(history.values[name][history.base :].size for name in shown)
    work.expect(figures * len(outlook.scenarios), "Use fewer scenarios or years.")
    cases = outlook.solve()
    for name, (keys, rule) in outlook.fitted.items():
        _results.store_estimates(name, keys, rule, history, work)
    _results.store_history(history, shown, work)
    for case in cases:
        _results.store_case(case, history, shown, work)
        if study.backtest:
            _results.store_scores(case, history, shown, work)
    if study.regions:
        for found in hand_down(study.regions, cases, history, work):
            _results.store_regions(found, history, work)


def _years(study: Study, work: Work) -> tuple[list[int], int]:
    """The years to read, and the base year."""
    db = work.inputs.db
    stored = [year for year in datasets.years(db, study.dataset) if year is not None]
    if not stored:
        raise SamError(f'{work.place}: dataset "{study.dataset}" has no year. Import its table with --year.')
    base = datasets.settle_year(
        db, study.dataset, max(study.years) if isinstance(study.years, list) else study.year
    )
    assert base is not None
    if study.backtest and study.until not in stored[stored.index(base) + 1 :]:
        raise SamError(
            f"{work.place}: a backtest is scored on stored years after its base year, {base}. Set `year` to "
            f"the last year to estimate on, and `until` to a later one of {listing(stored, 30)}."
        )
    if not base < study.until <= base + limits.YEARS:
        raise SamError(
            f"{work.place}: `until` is {study.until}. Give a year after the base year, {base}, "
            f"and within {limits.YEARS} years of it."
        )
    past = sorted(set(study.years)) if isinstance(study.years, list) else [y for y in stored if y <= base]
    return past + [year for year in stored if study.backtest and base < year <= study.until], base
