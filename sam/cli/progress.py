"""Progress bars on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from sam.cli.output import printable
from warehouse.progress import Advance

#: Work that ends sooner than this shows no bar.
DELAY_SECONDS = 0.7


class Bars:
    """A bar on standard error for each step under way. They vanish when the outermost step ends."""

    def __init__(self) -> None:
        self._bars = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )

    @contextmanager
    def __call__(self, description: str, total: int | None) -> Iterator[Advance]:
        timer = None if self._bars.tasks else Timer(DELAY_SECONDS, self._show)
        task = self._bars.add_task(printable(description), total=total)
        if timer:
            timer.start()
        try:
            yield lambda amount: self._bars.advance(task, amount)
        finally:
            self._bars.remove_task(task)
            if timer:
                timer.cancel()
                timer.join()
                self._bars.live.stop()

    def _show(self) -> None:
        self._bars.start()
        self._bars.console.show_cursor()  # Ctrl-C would leave it hidden
