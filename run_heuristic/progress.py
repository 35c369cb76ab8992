"""Live progress on a terminal."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_NOTICEABLE = 0.5  # Seconds.


def new_display() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
    from rich.table import Column

    detail = TextColumn("{task.fields[detail]}", table_column=Column(no_wrap=False))
    columns = ("{task.description}", BarColumn(10), TimeElapsedColumn(), detail)
    return Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=5
    )


@contextmanager
def busy(what: str) -> Iterator[None]:
    """Show a running clock for work of unknown length, once it has lasted long enough to be noticed."""
    done = threading.Event()

    def show() -> None:
        if not done.wait(_NOTICEABLE):
            with new_display() as display:
                display.add_task(what, total=None, detail="")
                done.wait()

    thread = threading.Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield
    finally:
        done.set()
        if thread.ident:
            thread.join()
