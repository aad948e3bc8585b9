"""Keeping the log of Prefect and Dask off a notebook. It still reaches the Prefect server."""

import logging
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from waveflows.settings import environment_within

# Workers that start during the call inherit these, unless the user has set them.
_QUIET_WORKERS = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
    "DASK_LOGGING__DISTRIBUTED": "warning",
}


def _is_worth_showing(record: logging.LogRecord) -> bool:
    """Pass warnings, but no traceback: the notebook shows that of the exception itself."""
    if not record.name.startswith(("prefect", "distributed")):
        return True
    return record.levelno >= logging.WARNING and not record.exc_info


@contextmanager
def quiet_console() -> Iterator[None]:
    """Keep the routine messages of Prefect and Dask off the console during the body."""
    with ExitStack() as undo:
        unset = {name: level for name, level in _QUIET_WORKERS.items() if name not in os.environ}
        undo.enter_context(environment_within(unset))
        for logger in map(logging.getLogger, ("", "prefect", "distributed")):
            for handler in logger.handlers:
                is_file = isinstance(handler, logging.FileHandler)
                if isinstance(handler, logging.StreamHandler) and not is_file:
                    handler.addFilter(_is_worth_showing)
                    undo.callback(handler.removeFilter, _is_worth_showing)
        yield
