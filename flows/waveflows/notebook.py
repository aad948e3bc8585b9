"""Progress bars in a notebook. They are plain HTML, so they need no widgets."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from waveflows import progress

_REDRAW_SECONDS = 0.2  # chosen; a notebook's server drops output that comes too fast


def _ipython() -> Any:
    """Return the module IPython if this process has imported it, and otherwise None."""
    return sys.modules.get("IPython")


def in_notebook() -> bool:
    """Return whether this process is a Jupyter kernel."""
    return _ipython() is not None and hasattr(_ipython().get_ipython(), "kernel")


class _Bars:
    """One output of a cell, with a bar for each stage, which is redrawn in place."""

    def __init__(self) -> None:
        self._stages: dict[str, tuple[int, int]] = {}
        self._waiting = "starting"
        self._drawn_at = 0.0
        display = _ipython().display.display
        self._output = display(self._content(), raw=True, display_id=True)

    def listen(self, stage: str, done: int, total: int) -> None:
        """Take note of progress, and redraw unless a stage has only just been drawn."""
        self._waiting = "" if total else stage
        if total:
            self._stages[stage] = done, total
        if done in (0, total) or time.monotonic() - self._drawn_at > _REDRAW_SECONDS:
            self._draw()

    def close(self) -> None:
        """Leave the bars as far as they came."""
        self._waiting = ""
        self._draw()

    def _draw(self) -> None:
        self._drawn_at = time.monotonic()
        self._output.update(self._content(), raw=True)

    def _content(self) -> dict[str, Any]:
        """Return the bars as HTML, and as text for a console."""
        rows = [
            (stage, f'<progress value="{done}" max="{total}"></progress>', f"{done:,}/{total:,}")
            for stage, (done, total) in self._stages.items()
        ]
        if self._waiting:
            rows.append((self._waiting, "<progress></progress>", ""))
        return {
            "text/plain": "\n".join(f"{stage} {count}" for stage, _, count in rows),
            "text/html": "".join(
                f"<div>{bar} {escape(stage)} {count}</div>" for stage, bar, count in rows
            ),
        }


@contextmanager
def notebook_bars() -> Iterator[None]:
    """Show the body's progress, if this is a notebook and nobody else listens to it."""
    if not in_notebook() or progress.listener.get():
        yield
        return
    bars = _Bars()
    token = progress.listener.set(bars.listen)
    try:
        yield
    finally:
        progress.listener.reset(token)
        bars.close()
