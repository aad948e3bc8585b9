"""Settings that reach a run from outside its arguments: the environment, and context variables."""

import os
from collections.abc import Iterator, Mapping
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


@contextmanager
def environment_within(variables: Mapping[str, str]) -> Iterator[None]:
    """Set environment variables for the length of the body."""
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            os.environ.pop(name, None)
        os.environ.update(before)
