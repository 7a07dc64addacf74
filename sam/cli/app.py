"""The root command, and what all commands share: the warehouse option and the handling of refusals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from sam.cli.output import printable
from sam.errors import SamError
from warehouse.release import VERSION

if TYPE_CHECKING:
    from sam.api import Warehouse

DEFAULT_PATH = Path("warehouse.duckdb")
_PATH = "samw.db"


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SamError as error:
            raise click.ClickException(printable(str(error))) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{place}{error.strerror or error}.")) from error


def _remember_path(ctx: click.Context, _: click.Parameter, path: Path | None) -> None:
    given = ctx.get_parameter_source("db") is click.core.ParameterSource.COMMANDLINE
    if given or ctx.meta.get(_PATH) is None:
        ctx.meta[_PATH] = path


_db_option = click.option(
    "--db",
    type=click.Path(path_type=Path),
    envvar="SAMW_DB",
    expose_value=False,
    callback=_remember_path,
    help="The warehouse file. Default: $SAMW_DB, else warehouse.duckdb.",
)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="SAM Warehouse")
@_db_option
def main() -> None:
    """Social accounting and input-output analysis on a DuckDB warehouse.

    New here? Run `samw demo`.
    """


def command(name: str) -> Callable[[Callable[..., None]], click.Command]:
    """Add a command to `samw`, with the --db option."""
    return lambda function: _db_option(main.command(name)(function))


def named_path() -> Path | None:
    """The warehouse that the user named, by option or in the environment."""
    path: Path | None = click.get_current_context().meta.get(_PATH)
    return path


@contextmanager
def opened(mode: Literal["read", "write", "create"]) -> Iterator[Warehouse]:
    """The user's warehouse. Only "create" makes a new one, and removes it again if the command fails."""
    from sam.api import Warehouse
    from warehouse.database import missing

    path = (named_path() or DEFAULT_PATH).expanduser()
    existed = path.exists()
    if not existed and mode != "create":
        raise missing(path)
    warehouse = Warehouse(path, read_only=mode == "read")
    try:
        with warehouse:
            yield warehouse
    except SamError:
        if not existed:
            path.unlink(missing_ok=True)
        raise
