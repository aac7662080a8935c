"""Messages and progress bars. Both go to standard error, which leaves standard output to tables."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from daq.wording import printable


def say(message: str) -> None:
    """Tell the user something. A terminal that has gone away is no reason to stop working."""
    with contextlib.suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


@contextlib.contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """A progress bar, on a terminal only. Call what it yields with the fraction done."""
    if not sys.stderr.isatty():
        yield lambda fraction: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(title)), total=1.0)
        yield lambda fraction: bar.update(task, completed=fraction)
