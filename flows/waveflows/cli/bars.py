"""Progress on standard error: bars in a terminal, and a few plain lines anywhere else."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn

from waveflows import progress


@contextmanager
def progress_bars(*, shown: bool) -> Iterator[None]:
    """Show what `progress.report` is told during the body; as bars only if `shown`."""
    console = Console(stderr=True)
    columns = "{task.description:9}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    live = shown and console.is_terminal
    bars = Progress(*columns, console=console, transient=True, disable=not live)
    stages: dict[str, TaskID] = {}
    quarters: dict[str, int] = {}

    def listen(stage: str, done: int, total: int) -> None:
        if not total:
            console.print(stage, highlight=False)
            return
        bars.update(starting, visible=False)
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done)
        if not live and (quarter := 4 * done // total) > quarters.get(stage, 0):
            quarters[stage] = quarter
            console.print(f"{stage} {done}/{total}", highlight=False)

    starting = bars.add_task("start", total=None)
    token = progress.listener.set(listen)
    try:
        if live:
            bars.start()
        yield
    finally:
        if live:
            bars.stop()
        progress.listener.reset(token)
