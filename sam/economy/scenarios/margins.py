"""Splitting purchases among producers and margins, and between local and outside suppliers."""

import ibis
import numpy as np

from sam.economy.scenarios.events import COMPONENTS, MARGINS, Margin
from sam.economy.scenarios.resolver import Resolver
from sam.solver import Array
from warehouse.errors import SamError, listing, unknown

#: Money by component (producer or a margin) and by the code of the product that receives it.
Split = dict[tuple[str, str], float]
#: Who earns margins in BEA's summary tables. Trucks and rail earn four fifths of the transport margin.
_BEA = {
    "transport": "{ 484 = 0.8, 482 = 0.2 }",
    "wholesale": '"42"',
    "retail": '["441", "445", "452", "4A0"]',
}


def purchased(resolver: Resolver) -> tuple[Array, Array, Array]:
    """One unit of the event's spending by product: from named producers, usual suppliers, and outside."""
    event = resolver.event
    shares = event.pattern or ({event.code: 1.0} if event.code else {})
    split: Split = {("producer", code): share for code, share in shares.items()}
    if event.at_purchasers_prices:
        split = _with_margins(resolver, shares)
    elif event.price_basis is None:
        resolver.notes.assume(
            "Purchases with no price basis are taken to be at producers' prices: all the money goes to the "
            "makers, and none to shops, carriers or taxes on products."
        )
    _warn_of_relative_prices(resolver, shares)
    local, usual, outside = np.zeros((3, len(resolver.economy.products)))
    for (component, code), value in split.items():
        share = event.local_share
        share = share.get(component, 1.0) if isinstance(share, dict) else share
        if share == "average":
            here, elsewhere = resolver.sources(code, event.region)
            usual += value * here
            outside += value * elsewhere
        else:
            local[resolver.product(code)] += value * share
            outside[resolver.product(code)] += value * (1 - share)
    if "local_share" not in event.model_fields_set:
        resolver.notes.assume(
            "Purchases with no local share are taken to be made wholly by local producers, which "
            'overstates effects if some are brought in. A local share of "average" uses the table\'s.'
        )
    return local, usual, outside


def _warn_of_relative_prices(resolver: Resolver, shares: dict[str, float]) -> None:
    if len(shares) < 2 or np.ptp(resolver.levels) <= 1e-9:
        return
    resolver.notes.warn(
        f"{resolver.event.name}: the shares in `pattern` are read at the table's prices, so products whose "
        "prices rose faster get more of the money. To fix each amount, give a `purchase` for each product."
    )


def _with_margins(resolver: Resolver, shares: dict[str, float]) -> Split:
    """Shares of spending by commodity, or the event's whole category, split as the bridge splits them."""
    cells = _bridge(resolver)
    if not shares:
        values = _unit(resolver, cells, f'category "{resolver.event.category}"')
    else:
        values = {}
        for name, share in shares.items():
            code = resolver.economy.products[resolver.product(name)].code
            own = {key: value for key, value in cells.items() if key[1] == code}
            values |= {(part, name): share * v for (part, _), v in _unit(resolver, own, f'"{code}"').items()}
    split = {key: value for key, value in values.items() if key[0] == "producer" and value}
    totals = {m: sum(value for (component, _), value in values.items() if component == m) for m in MARGINS}
    earners = resolver.setting.keys.margins | resolver.event.margins
    if lacking := [margin for margin in MARGINS if totals[margin] and margin not in earners]:
        raise _no_earners(resolver, lacking)
    for margin, total in totals.items():
        if total:
            split |= {(margin, code): total * weight for code, weight in _suppliers(resolver, margin).items()}
    return split


def _no_earners(resolver: Resolver, lacking: list[Margin]) -> SamError:
    bea = {"484", "482", "42", "441", "445", "452", "4A0"} <= set(resolver.economy.products.codes)
    lines = "".join(f"\n  margins.{margin} = " + (_BEA[margin] if bea else '"CODE"') for margin in lacking)
    advice = (
        'These are BEA\'s codes. For one kind of shop, give the event its own, as in margins.retail = "445".'
        if bea
        else "CODE is the product that earns the margin. A list of codes, or a table of weights, also serves."
    )
    return resolver.refusal(
        f"the study does not say who earns the margin on {listing(lacking)}. "
        f"Add this at the top of the study, beside `bridge`:{lines}\n{advice}"
    )


def _unit(resolver: Resolver, cells: dict[tuple[str, str], float | None], what: str) -> Split:
    """The cells over their total, which is the purchasers' value."""
    known = {key: value for key, value in cells.items() if value is not None}
    if len(known) < len(cells):
        raise resolver.refusal(
            f'the bridge "{resolver.setting.keys.bridge}" has unknown figures for {what}. Fill them.'
        )
    if not (total := sum(known.values())):
        raise resolver.refusal(
            f'the bridge "{resolver.setting.keys.bridge}" has no spending on {what}, so its margins are '
            "unknown. Use a bridge that has it, or give the purchase at producers' prices."
        )
    return {key: value / total for key, value in known.items()}


def _bridge(resolver: Resolver) -> dict[tuple[str, str], float | None]:
    """The bridge's values by component and commodity, in the event's category if it has one."""
    name, context, category = resolver.setting.keys.bridge, resolver.setting.context, resolver.event.category
    if name is None:
        raise resolver.refusal("purchasers' prices need a table of margins. Name one with the key `bridge`.")
    rows = context.inputs.named("bridges", name).rows
    years = sorted(
        filter(None, rows.select("year").distinct().to_pyarrow()["year"].to_pylist()), reverse=True
    )
    source = f'the bridge "{name}"'
    if years:
        year = min(years, key=lambda year: abs(year - (resolver.economy.table.year or years[0])))
        rows, source = rows.filter(rows.year == year), f"{source} for {year}"
    context.notes.assume(f"Purchasers' prices were split among producers and margins as in {source}.")
    if category is not None:
        known = rows.select("category", "category_label").distinct().to_pyarrow().to_pylist()
        meant = [row["category"] for row in known if row["category"] == category] or [
            row["category"]
            for row in known
            if (row["category_label"] or "").casefold() == category.casefold()
        ]
        if not meant:
            choices = [text for row in known for text in row.values() if text]
            raise unknown("category", category, choices, f"{resolver.place}, in {source}")
        rows = rows.filter(rows.category.isin(meant))
    whole = ibis._.value.count() == ibis._.count()
    sums = rows.group_by("component", "code").aggregate(value=whole.ifelse(ibis._.value.sum(), None))
    found = sums.order_by("component", "code").to_pyarrow().to_pylist()
    if stray := sorted({row["component"] for row in found} - set(COMPONENTS)):
        raise resolver.refusal(f"{source} has {listing(stray)}. Only {listing(COMPONENTS)} can be used.")
    return {(row["component"], row["code"]): row["value"] for row in found}


def _suppliers(resolver: Resolver, margin: Margin) -> dict[str, float]:
    """Each product's part of a margin. A plain list of products is weighted by their sales."""
    given = (resolver.setting.keys.margins | resolver.event.margins)[margin]
    if isinstance(given, str):
        return {given: 1.0}
    if isinstance(given, list):
        economy = resolver.economy
        sales = economy.inputs @ economy.output + economy.final_demand.sum(axis=1)
        given = {code: max(float(sales[resolver.product(code)]), 0.0) for code in given}
        resolver.notes.assume(
            f"The {margin} margin is shared among {listing(given)} in proportion to their sales."
        )
    if not (total := sum(given.values())):
        raise resolver.refusal(f"the weights of the {margin} margin are all zero. Give a positive one.")
    return {code: weight / total for code, weight in given.items()}
