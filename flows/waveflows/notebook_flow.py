"""A flow that, called in a notebook, shows progress bars in place of its log.

Prefect logs before a flow's function starts and after it ends, so the call itself is wrapped. The
whole log still reaches the Prefect server.
"""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

from prefect import Flow

from waveflows.notebook import in_notebook, notebook_bars

AnyFlow = TypeVar("AnyFlow", bound=Flow[Any, Any])

# Workers that start during the call inherit these, unless the user has set them.
_QUIET_WORKERS = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    "DASK_LOGGING__DISTRIBUTED": "warning",
}


class _NotebookFlow(Flow[Any, Any]):
    """Outside a notebook, this is a plain flow."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not in_notebook():
            return super().__call__(*arguments, **keywords)
        with _quiet_console(), notebook_bars():
            return super().__call__(*arguments, **keywords)

    def with_options(self, **options: Any) -> Flow[Any, Any]:
        return with_notebook_bars(super().with_options(**options))


def with_notebook_bars(flow: AnyFlow) -> AnyFlow:
    """Let a flow show bars when a notebook calls it, and return it. This decorator goes on top."""
    flow_class: Any = type(flow)
    flow.__class__ = _joined_with(flow_class)
    return flow


@cache
def _joined_with(flow_class: Any) -> Any:
    """Return a class that keeps whatever another decorator has added to a flow."""
    if issubclass(flow_class, _NotebookFlow):
        return flow_class
    if flow_class is Flow:
        return _NotebookFlow
    return type(flow_class.__name__, (_NotebookFlow, flow_class), {"__module__": __name__})


def _is_worth_showing(record: logging.LogRecord) -> bool:
    """Pass warnings, but no traceback: the notebook shows that of the exception itself."""
    if not record.name.startswith(("prefect", "distributed")):
        return True
    return record.levelno >= logging.WARNING and not record.exc_info


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Keep the routine messages of Prefect and Dask off the console during the body."""
    with ExitStack() as undo:
        for name in _QUIET_WORKERS.keys() - os.environ.keys():
            os.environ[name] = _QUIET_WORKERS[name]
            undo.callback(os.environ.pop, name, None)
        for logger in map(logging.getLogger, ("", "prefect", "distributed")):
            for handler in logger.handlers:
                is_file = isinstance(handler, logging.FileHandler)
                if isinstance(handler, logging.StreamHandler) and not is_file:
                    handler.addFilter(_is_worth_showing)
                    undo.callback(handler.removeFilter, _is_worth_showing)
        yield
