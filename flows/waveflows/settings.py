"""Settings that reach a run from outside its arguments: the environment, and context variables."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from wavetasks.errors import InputError

Value = TypeVar("Value")


def seconds_from_environment(name: str, default: int) -> int:
    """Return the whole seconds in an environment variable, or `default` if it is not set."""
    text = os.environ.get(name)
    if not text:
        return default
    if not text.isdecimal() or not int(text):
        raise InputError(f"{name}={text}: give whole seconds, 1 or more.")
    return int(text)


@contextmanager
def set_within(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    """Give a context variable a value for the length of the body."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
