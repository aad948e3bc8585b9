"""Using a bucket from a forked process, such as a worker of PyTorch's DataLoader.

A fork copies no threads. obstore waits for ever on those that it had in the parent, and cannot
start new ones. So a forked process hands its requests to a helper, which is a fresh interpreter
that runs this module, and ends when the process does.
"""

import itertools
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any, cast

from wavestore.bucket_objects import BucketObjects
from wavestore.failures import StoreError

_HELPER_THREADS = 16  # chosen: more than the requests that Zarr makes at once
_HELPER_CLIENTS = 64  # chosen: the stores to which the helper keeps connections


class _Helper:
    """The forked process's end of the connection to its helper. Any thread may call it."""

    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=theirs.fileno(),
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # out of the reach of Ctrl-C
            )
        self.connection, self.has_ended = Connection(ours.detach()), False
        self._numbers, self._sending = itertools.count(), threading.Lock()
        self._waiting: dict[int, Future[Any]] = {}
        threading.Thread(target=self._take_replies, daemon=True).start()

    def call(self, settings: tuple[Any, ...], method: str, arguments: tuple[Any, ...]) -> Any:
        """Return what a method of `BucketObjects(*settings)` gives, or raise its error."""
        reply: Future[Any] = Future()
        with suppress(BrokenPipeError, ConnectionResetError), self._sending:
            if self.has_ended:
                raise _helper_error()
            number = next(self._numbers)
            self._waiting[number] = reply
            self.connection.send((number, settings, method, arguments))
        return reply.result()

    def _take_replies(self) -> None:
        try:
            with suppress(EOFError, OSError):
                while True:
                    number, result = self.connection.recv()
                    if isinstance(result, BaseException):
                        self._waiting.pop(number).set_exception(result)
                    else:
                        self._waiting.pop(number).set_result(result)
        finally:
            self._process.kill()
            self._process.wait()
            with self._sending:
                self.has_ended = True
            for reply in self._waiting.values():
                reply.set_exception(_helper_error())


def _helper_error() -> StoreError:
    return StoreError(
        "the helper that reaches buckets for this forked process has ended. Try again, or start "
        "processes with the method 'spawn', which needs no helper."
    )


class _Process:
    """What this module knows of the process that it is in."""

    def __init__(self, *, needs_helper: bool) -> None:
        self.needs_helper, self.starting = needs_helper, threading.Lock()
        self.helper: _Helper | None = None
        self.may_have_threads = True  # of obstore


_process = _Process(needs_helper=False)


class _ThroughHelper:
    """Stands in for `BucketObjects`, and has the helper call its methods."""

    def __init__(self, objects: BucketObjects) -> None:
        self._settings = objects.url, objects.options, objects.retry_seconds

    def __getattr__(self, method: str) -> Any:
        def call(*arguments: Any) -> Any:
            with _process.starting:
                if _process.helper is None or _process.helper.has_ended:
                    _process.helper = _Helper()
                helper = _process.helper
            plain = (bytes(each) if isinstance(each, memoryview) else each for each in arguments)
            return helper.call(self._settings, method, tuple(plain))

        return call


def usable_here(objects: BucketObjects) -> BucketObjects:
    """Return the objects of a bucket in a form that works in this process."""
    return cast(BucketObjects, _ThroughHelper(objects)) if _process.needs_helper else objects


def declare_no_threads() -> None:
    """Declare that this process never uses obstore, so that its forks need no helper."""
    _process.may_have_threads = False


def _after_fork() -> None:
    """Forget, in a new child, the helper and the threads of its parent."""
    global _process
    if _process.helper:
        _process.helper.connection.close()
    _process = _Process(needs_helper=_process.may_have_threads)
    # Dask, which reads for a Dataset, would wait on the threads of its parent's pools too.
    if threaded := sys.modules.get("dask.threaded"):
        vars(threaded).update(default_pool=None, pools_lock=threading.Lock())
        threaded.pools.clear()


def _serve() -> None:
    """Answer requests, in the helper, until the other end of standard input closes."""
    connection, sending = Connection(sys.stdin.fileno()), threading.Lock()
    objects_of = lru_cache(_HELPER_CLIENTS)(BucketObjects)

    def answer(number: int, settings: tuple[Any, ...], method: str, arguments: Any) -> None:
        try:
            result = getattr(objects_of(*settings), method)(*arguments)
        except BaseException as error:  # a panic in obstore is no Exception
            result = error
        with sending:
            try:
                connection.send((number, result))
            except Exception:  # with no reply, the caller would wait for ever
                os._exit(1)

    pool = ThreadPoolExecutor(_HELPER_THREADS)
    with suppress(EOFError, OSError):
        while True:
            pool.submit(answer, *connection.recv())
    os._exit(0)


if __name__ == "__main__":
    _serve()
elif hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
