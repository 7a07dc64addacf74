"""The limits on what is read and run. They are above what real work needs; docs/limits.md lists them."""

from warehouse.errors import SamError

#: The bytes of a file that is read whole, or that a gzip file or one member of a zip file unpacks to.
FILE_BYTES = 4_000_000_000
#: The bytes of a folder's tables together, or that a zip file or a workbook unpacks to.
UNPACKED_BYTES = 16_000_000_000
#: The bytes of a study or layout file.
SETTINGS_BYTES = 50_000_000
#: The cells of a sheet or matrix, blank ones included, and the rows of a Parquet file that is read whole.
SHEET_CELLS = 400_000_000
#: The size of a figure in a sheet or a study. Sums and products of larger ones overflow.
FIGURE = 1e100
#: The accounts of a stored table.
ACCOUNTS = 1_000_000
#: The accounts of a study that forms the dense square, several copies of which fill a laptop's memory.
SQUARE_ACCOUNTS = 12_000
#: The cells of a table of all regions.
REGIONAL_CELLS = 60_000_000
#: The rows of a run's results.
RESULT_ROWS = 50_000_000
#: The iterations for one year of a forecast.
ITERATIONS = 100_000
#: The draws of an uncertainty study.
DRAWS = 100_000
#: The figures of all draws, which are held in memory for their percentiles. This many take 800 MB.
DRAWN_FIGURES = 100_000_000
#: The paths that one table may be searched for, which takes a few minutes.
PATHS = 1_000_000
#: The years of an event, an appraisal or a forecast. More is a mistyped year.
YEARS = 200


def require(count: int, most: int, place: str, what: str, remedy: str) -> None:
    """Refuse a count that is over its limit, as in `require(n, ACCOUNTS, file, "accounts", "Aggregate.")`."""
    if count > most:
        raise SamError(f"{place} has {count:,} {what}, and the limit is {most:,}. {remedy}")
