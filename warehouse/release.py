"""The product's version and the files that ship with it."""

from pathlib import Path

VERSION = "0.1.0"


def shipped(folder: str) -> Path:
    """The `sql` or `templates` folder: inside this package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
