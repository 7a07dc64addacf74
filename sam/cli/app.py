"""The root command, and what all commands share: the warehouse option and the handling of refusals."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

import sam
from sam.cli.output import printable
from sam.errors import SamError
from warehouse import progress
from warehouse.release import VERSION

if TYPE_CHECKING:
    from sam.api import Warehouse

DEFAULT_PATH = Path("warehouse.duckdb")
#: Read by the linear algebra libraries when they load.
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
#: The commands by purpose, in the order in which `samw --help` lists them.
PURPOSES = {
    "Look around": ("demo", "list", "show", "sql"),
    "Bring data in and out": ("import", "add", "roll-up", "export"),
    "Run studies": ("new", "run", "report", "stale", "rerun"),
    "Check and correct a table": ("check", "balance", "edit", "history", "diff", "revert", "tag"),
    "Make tables from tables": (
        *("build", "transform", "aggregate", "regionalise"),
        *("update", "interpolate", "deflate", "normalise"),
    ),
    "Look after the warehouse": ("verify", "backup", "restore", "prune"),
}


def summary(command: click.Command) -> str:
    """The first sentence of a command's help, whole."""
    return command.get_short_help_str(limit=1000)


class _Group(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for purpose, names in PURPOSES.items():
            with formatter.section(purpose):
                formatter.write_dl([(name.ljust(width), summary(self.commands[name])) for name in names])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SamError as error:
            raise click.ClickException(printable(str(error))) from error
        except MemoryError as error:
            raise click.ClickException("The memory ran out. Aggregate the table, or ask for less.") from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{place}{error.strerror or error}.")) from error


def _remember(ctx: click.Context, option: click.Parameter, value: object) -> None:
    """Keep a shared option, which may stand before or after the command's name."""
    key = f"samw.{option.name}"
    given = ctx.get_parameter_source(str(option.name)) is click.core.ParameterSource.COMMANDLINE
    if given or ctx.meta.get(key) is None:
        ctx.meta[key] = value


def _shared_options(*, hidden: bool) -> list[click.Parameter]:
    def option(name: str, **settings: Any) -> click.Option:
        return click.Option([name], expose_value=False, callback=_remember, **settings)

    return [
        option(
            "--db",
            type=click.Path(path_type=Path),
            envvar="SAMW_DB",
            help="The warehouse file. Default: $SAMW_DB, else warehouse.duckdb.",
        ),
        option("--threads", type=click.IntRange(1), metavar="N", hidden=hidden, help="Default: one a core."),
        option("--memory-limit", metavar="SIZE", hidden=hidden, help="Such as 2GB. Default: 80% of memory."),
    ]


@click.group(
    cls=_Group, params=_shared_options(hidden=False), context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(VERSION, prog_name="SAM Warehouse")
def main() -> None:
    """Social accounting and input-output analysis on a DuckDB warehouse.

    New here? Run `samw demo`. `samw COMMAND --help` explains each command.
    """


def start() -> None:
    """Run `samw` as a program."""
    # Python would wait for the current LAPACK or DuckDB call to end. Dying at once is safe,
    # because an operation is stored only when its one transaction commits.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Loading the libraries makes a million objects that live to the end. Collecting so often only costs time.
    gc.set_threshold(100_000)
    try:
        main(prog_name="samw")
    finally:
        gc.freeze()


def command(name: str) -> Callable[[Callable[..., None]], click.Command]:
    """Add a command to `samw`, with the options that all commands take."""

    def add(function: Callable[..., None]) -> click.Command:
        added = main.command(name)(function)
        added.params += _shared_options(hidden=True)
        return added

    return add


def named_path() -> Path | None:
    """The warehouse that the user named, by option or in the environment."""
    path: Path | None = click.get_current_context().meta.get("samw.db")
    return path


@contextmanager
def opened(mode: Literal["read", "write", "create"], path: Path | None = None) -> Iterator[Warehouse]:
    """The user's warehouse. Only "create" makes a new one, and removes it again if the command fails."""
    settings = click.get_current_context().meta
    if threads := settings.get("samw.threads"):
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))

    from warehouse.store import files

    path = (path or named_path() or DEFAULT_PATH).expanduser()
    existed = path.exists()
    if not existed and mode != "create":
        raise files.missing(path)
    limits = {"threads": threads, "memory_limit": settings.get("samw.memory_limit")}
    try:
        with sam.open(path, read_only=mode == "read", **limits) as warehouse, _progress_bars(mode):
            yield warehouse
    except files.FAILURES as error:
        raise files.failure(path, error) from error
    except SamError:
        if not existed and path.is_file():
            path.unlink()
        raise


def _progress_bars(mode: str) -> AbstractContextManager[None]:
    if mode == "read" or not sys.stderr.isatty():
        return nullcontext()
    from sam.cli.progress import Bars

    return progress.shown_by(Bars())
