"""Making Ctrl-C end a command with one line, whatever its libraries and workers have to say."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import active_children, resource_tracker
from typing import NoReturn

_STANDARD_ERROR = 2
# A progress bar hides the cursor, and its own clean-up is silenced with all the rest.
_RESTORE_TERMINAL = "\x1b[?25h\n"
_QUIET_TRACKER = "ignore:resource_tracker"  # a filter of warnings, as `python -W` takes it


@contextmanager
def ending_on_interrupt(last_line: str, status: int) -> Iterator[None]:
    """After Ctrl-C, let the body clean up in silence, print a line and end the process.

    The process ends at once then, since threads may be waiting minutes for an object store.
    """
    terminal: list[int] = []  # standard error as it was, once Ctrl-C has come

    def interrupt(*_: object) -> NoReturn:
        if not terminal:
            terminal.append(os.dup(_STANDARD_ERROR))
            os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_ERROR)
        raise KeyboardInterrupt

    # A command that was started to ignore Ctrl-C goes on ignoring it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if terminal:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                for worker in active_children():  # of a cluster that was still starting
                    worker.kill()
                start = _RESTORE_TERMINAL if os.isatty(terminal[0]) else ""
                os.write(terminal[0], f"{start}{last_line}\n".encode())
                sys.stdout.flush()
            finally:
                os._exit(status)


@contextmanager
def children_ignoring_interrupts() -> Iterator[None]:
    """Keep Ctrl-C from the processes that the body starts, and from those that its threads start.

    A terminal sends it to them all, and each would print a traceback. The command stops them.
    """
    if sys.platform == "win32":
        yield
        return
    _start_silent_tracker()
    # The command itself goes on hearing Ctrl-C through this thread, which has no mask.
    ended = threading.Event()
    threading.Thread(target=ended.wait, daemon=True).start()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    # Threads and processes inherit the mask of the thread that starts them.
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
        ended.set()


def _start_silent_tracker() -> None:
    """Start multiprocessing's tracker, which frees the locks that are left, without its warning.

    Starting it lifts the mask, so that must not be left to the first worker.
    """
    sys.warnoptions.append(_QUIET_TRACKER)
    try:
        resource_tracker.ensure_running()
    finally:
        sys.warnoptions.remove(_QUIET_TRACKER)
