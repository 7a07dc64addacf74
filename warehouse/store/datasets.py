"""Datasets: the name, unit and prices that all years of a table share."""

from dataclasses import asdict, dataclass, replace

from warehouse.errors import SamError, listing, unknown
from warehouse.store.database import Database

PRICE_BASES = ("basic", "producers", "purchasers")


@dataclass(frozen=True)
class Dataset:
    """A dataset's description. None means not stated; for `price_year` it means current prices."""

    name: str
    unit: str | None = None
    price_basis: str | None = None
    price_year: int | None = None
    title: str | None = None


def names(db: Database) -> list[str]:
    return db.column("SELECT name FROM store.datasets ORDER BY name")


def identify(db: Database, name: str) -> int:
    found = db.value("SELECT dataset_id FROM store.datasets WHERE name = ?", name)
    if found is None:
        raise unknown("dataset", name, names(db))
    return int(found)


def load(db: Database, name: str) -> Dataset:
    query = "SELECT * EXCLUDE (dataset_id) FROM store.datasets WHERE dataset_id = ?"
    return Dataset(**db.rows(query, identify(db, name))[0])


def years(db: Database, name: str) -> list[int | None]:
    """The dataset's years in order. An undated table is None, and comes first."""
    query = """SELECT DISTINCT year FROM store.versions WHERE dataset_id = ? AND version_id <= ?
               ORDER BY year NULLS FIRST"""
    return db.column(query, identify(db, name), db.horizon.version_id)


def settle_year(db: Database, name: str, year: int | None) -> int | None:
    """The year asked for, if the dataset has it, or by default its latest."""
    stored = years(db, name)
    if year is None:
        return stored[-1]
    if year not in stored:
        held = listing(("an undated table" if y is None else y for y in stored), 30)
        raise SamError(f'Dataset "{name}" has no table for {year}. It has {held}.')
    return year


def declare(db: Database, dataset: Dataset) -> int:
    """Create the dataset, or fill in what was not yet stated. A contradiction is refused."""
    if not dataset.name.strip():
        raise SamError("The dataset's name is empty. Give it one, such as us or scotland.")
    if dataset.price_basis not in (None, *PRICE_BASES):
        raise unknown("price basis", dataset.price_basis, PRICE_BASES)
    if dataset.name not in names(db):
        dataset_id = db.next_id("store.datasets", "dataset_id")
        db.insert_row("store.datasets", {"dataset_id": dataset_id, **asdict(dataset)})
        return dataset_id
    stored = load(db, dataset.name)
    for field in ("unit", "price_basis", "price_year"):
        old, new = getattr(stored, field), getattr(dataset, field)
        settled = old is not None or field == "price_year"
        if new is not None and settled and str(old).casefold() != str(new).casefold():
            raise SamError(
                f'Dataset "{dataset.name}" has the {field.replace("_", " ")} {old or "of each table"}, '
                f"but this table has {new}. Convert the table, or store it under another name."
            )
        if old is None:
            stored = replace(stored, **{field: new})
    db.execute(
        "UPDATE store.datasets SET unit = ?, price_basis = ?, title = ? WHERE name = ?",
        *(stored.unit, stored.price_basis, dataset.title or stored.title, dataset.name),
    )
    return identify(db, dataset.name)
