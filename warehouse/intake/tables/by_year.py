"""From files to each year's flows: choose the panels, settle them, and build their accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from warehouse.errors import SamError, listing
from warehouse.intake import vocabulary
from warehouse.intake.cells.files import Book
from warehouse.intake.tables import building, selection, settling, shapes, supply_use, titles
from warehouse.intake.tables.panels import Panel
from warehouse.intake.tables.parsed import Options, Parsed
from warehouse.intake.tables.selection import Selection, noun
from warehouse.store.provenance import Source

#: No coefficient, and no cell of an inverse, is as large as this.
LARGEST_RATIO = 3
_LEFT_OUT = {
    ("total", "output"): "Left out as totals",
    ("part",): "Left out as parts of other lines",
    ("memo",): "Left out as no part of the accounts",
}


def read(workbooks: Sequence[Book], options: Options) -> list[Parsed]:
    chosen = Selection(workbooks, options)
    found, years = [], chosen.by_year()
    _refuse_pair_of_different_years(years)
    for year, panels in years.items():
        sources = [source for source, own in chosen.panels.items() if set(own) & set(panels)]
        found.append(_with_stored(year, panels, sources, options))
    return found


def _with_stored(year: int | None, panels: list[Panel], sources: list[Source], options: Options) -> Parsed:
    """The year's table. Half of one is joined to its other half, if the dataset is waiting for it."""
    for panel in panels:
        _refuse_if_unfit(panel)
    main = [panel for panel in panels if panel.shape != "imports"]
    half = supply_use.half(main[0]) if len(main) == 1 else None
    stored = options.stored(year) if half else None
    if stored and stored.half not in (None, half):
        main[0].shape = "use" if half == "use" else main[0].shape
        parsed = _of_year(stored.table.year, panels, stored.panel(main[0]))
        parsed.found.notes.append(f"Joined to the other half, which was version {stored.table.version}.")
        return replace(parsed, sources=list(dict.fromkeys([*stored.sources, *sources])))
    known = stored and {s.sha256 for s in sources} <= {s.sha256 for s in stored.sources}
    if stored and known and stored.half is None and (main[0].shape != "symmetric" or len(stored.sources) > 1):
        return Parsed(stored.table.year, "half of a table", sources=sources)
    if stored and stored.table.year == year:
        stored.refuse_displacing(main[0], "use table" if half == "use" else "make or supply table")
    return replace(_of_year(year, panels), half=half, sources=sources)


def _refuse_pair_of_different_years(years: Mapping[int | None, list[Panel]]) -> None:
    shaped = {year: [p for p in panels if p.shape != "imports"] for year, panels in years.items()}
    alone = [(year, panels[0]) for year, panels in shaped.items() if len(panels) == 1]
    lone = [(year, panel) for year, panel in alone if panel.shape in ("supply", "use")]
    if lone and len({panel.shape for panels in shaped.values() for panel in panels}) > 1:
        year, panel = lone[0]
        raise SamError(
            f"{panel.place} is the {noun(panel)} of {year or 'no stated year'}, and the other half of that "
            "year is missing. Give both tables of a year, or choose one year with --year."
        )


def _of_year(year: int | None, panels: list[Panel], earlier: Panel | None = None) -> Parsed:
    imports = next((panel for panel in panels if panel.shape == "imports"), None)
    main = [panel for panel in panels if panel is not imports]
    parsed = Parsed(year, "", imports=imports)
    _describe(parsed, panels)
    if main:
        built = _built([*main, earlier] if earlier else main)
        parsed.flows = built.flows()
        for panel in main:
            if (jobs := building.employment(panel, built)) is not None:
                parsed.sides["satellites", "employment"] = jobs
    if imports:
        settling.lone(imports)
    parsed.what = listing(f"{'an' if panel is imports else 'a'} {noun(panel)}" for panel in panels)
    for panel in panels:
        _tell(panel, several=len(panels) > 1)
        parsed.found.add(panel.found)
    if earlier:
        parsed.found.warnings += earlier.found.warnings
    priced = [*panels, earlier] if earlier else panels
    parsed.price_basis = next(filter(None, (panel.layout.price_basis for panel in priced)), None)
    parsed.layouts = [panel.described() for panel in panels]
    return parsed


def _refuse_if_unfit(panel: Panel) -> None:
    if panel.fault:
        raise panel.fault
    if panel.layout.shape is None and (
        vocabulary.title_says("coefficients", panel.heading) or _has_ratios(panel)
    ):
        raise SamError(
            f"{panel.place}: this seems to hold coefficients or multipliers, not flows. Import the "
            "table of "
            "flows, from which they are worked out. If these are flows, give their shape in a layout."
        )
    if not np.nan_to_num(panel.values).any():
        raise SamError(f"{panel.place} has no figure other than zero. Give a table with flows in it.")


def _has_ratios(panel: Panel) -> bool:
    """Whether the panel is a bare matrix of small fractions."""
    values = np.abs(np.nan_to_num(panel.values))
    return bool(
        values.max() < LARGEST_RATIO
        and (values % 1).any()
        and panel.shape != "sam"
        and not any(shapes.use_signs(panel))
    )


def _built(panels: list[Panel]) -> building.Builder:
    if len(panels) == 2:
        supply, use = _supply_and_use(panels)
        return building.supply_and_use(supply, use, settling.pair(supply, use))
    if len(panels) > 2:
        raise _misfit(panels)
    [panel] = panels
    if panel.shape in ("sam", "symmetric"):
        settling.square(panel)
        return building.square(panel)
    settling.lone(panel)
    other = "make or supply" if panel.shape == "use" else "use"
    panel.warn(
        f"This is only the {noun(panel)}. For a model, import its {other} table under the same name and year."
    )
    return (
        building.supply_and_use(None, panel, {})
        if panel.shape == "use"
        else building.supply_and_use(panel, None, {})
    )


def _supply_and_use(panels: list[Panel]) -> tuple[Panel, Panel]:
    """Of two tables, the use table is the one with value added and final demand, or else the larger."""
    signs = {panel: shapes.use_signs(panel) for panel in panels}
    supply, use = sorted(
        panels,
        key=lambda p: (
            p.layout.shape == "use",
            p.shape != "supply",
            all(signs[p]),
            sum(signs[p]),
            p.values.size,
        ),
    )
    twins = all(signs[supply]) and signs[supply] == signs[use]
    whole = {panel.layout.shape for panel in panels} & {"sam", "symmetric"}
    if twins or whole or use.shape in ("supply", "sam"):
        raise _misfit(panels)
    if supply.shape != "supply":
        shapes.as_supply(supply)
    use.shape = "use"
    return supply, use


def _misfit(panels: Sequence[Panel]) -> SamError:
    year = panels[0].year
    return SamError(
        f"{listing(f'{panel.place} ({selection.noun(panel)})' for panel in panels)} cannot all be the "
        "table of "
        f"{year or 'one year'}. Give one table, or a make or supply table with its use table, for each "
        "--year."
    )


def _tell(panel: Panel, *, several: bool) -> None:
    within = f" of the {noun(panel)}" if several else ""
    sides = sorted((panel.rows, panel.cols), key=lambda side: side.noun, reverse=True)
    for treatments, opening in _LEFT_OUT.items():
        codes = [
            (s.noun, dict.fromkeys(s.lines[k].code for k in np.flatnonzero(s.of(*treatments)))) for s in sides
        ]
        if parts := [
            f"{what}{'s' * (len(found) > 1)} {listing(found, 12)}" for what, found in codes if found
        ]:
            panel.note(f"{opening}{within}: {'; '.join(parts)}.")
    if turned := [side.lines[k].code for side in sides for k in np.flatnonzero(side.signs < 0)]:
        panel.note(
            f"Stored with the opposite sign, because it is subtracted: {listing(dict.fromkeys(turned))}."
        )
    if panel.flipped and panel.shape != "supply":
        panel.note(f"The {noun(panel)} is transposed in the file: its rows pay its columns.")
    if panel.layout.region_separator:
        panel.note(f'Codes are read as a region, then "{panel.layout.region_separator}", then the account.')
    if panel.dated_by in ("title", "name"):
        panel.note(
            "The year is taken from the "
            f"{'title' if panel.dated_by == 'title' else 'name of the file or sheet'}."
        )


def _describe(parsed: Parsed, panels: Sequence[Panel]) -> None:
    """The unit and prices that the panels state, which must agree."""
    for panel in panels:
        base = titles.price_year(panel.title)
        basis = (
            titles.price_basis(panel.title) if panel.shape == "sam" or any(shapes.use_signs(panel)) else None
        )
        panel.layout = panel.layout.with_(
            unit=titles.unit(panel.title), price_basis=basis, price_year=base if base != panel.year else None
        )
    for key in ("unit", "price_basis", "price_year"):
        stated = {getattr(panel.layout, key): panel.place for panel in panels}
        if key != "price_year":
            stated.pop(None, None)
        if key == "unit":
            stated = {
                unit: at
                for unit, at in stated.items()
                if not any(other != unit and other.split()[0] == unit for other in stated)
            }
        if len(stated) > 1:
            sides = listing(f"{value or 'current prices'} in {place}" for value, place in stated.items())
            raise SamError(
                f"The tables differ in their {key.replace('_', ' ')}: {sides}. Convert one of them first."
            )
        setattr(parsed, key, next(iter(stated), None))
