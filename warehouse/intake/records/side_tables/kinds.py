"""The kinds of side table that hold amounts. A new kind is an entry here and a table in `facts`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """`fields` are the columns beside `value`, in the order in which they are looked for.

    `needs` are those that a file must supply. Headings of several columns of numbers are taken as the
    first of `across` that has no column of its own.
    """

    view: str
    fields: tuple[str, ...]
    needs: tuple[str, ...]
    across: tuple[str, ...]

    @property
    def keys(self) -> list[str]:
        """The fields that tell rows apart."""
        return [field for field in self.fields if field != "unit" and not field.endswith("_label")]


KINDS = {
    "satellite": Kind(
        "satellites",
        ("year", "unit", "kind", "region", "measure", "item", "item_label", "code"),
        needs=("code",),
        across=("measure",),
    ),
    "distribution": Kind(
        "distributions", ("year", "unit", "region", "code"), needs=("region",), across=("region", "code")
    ),
    "bridge": Kind(
        "bridges",
        ("year", "unit", "component", "category", "category_label", "code"),
        needs=("category", "code"),
        across=("component", "category"),
    ),
    "series": Kind("series", ("year", "unit", "region", "code"), needs=("year",), across=("code", "region")),
}

#: The parts of a purchasers' value, by the words that name them. The whole only serves as a check.
COMPONENTS = {
    "producer": "produc|basic",
    "transport": "transport|freight",
    "wholesale": "wholesale",
    "retail": "retail",
    "purchaser": "purchaser",
}
