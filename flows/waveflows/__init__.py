"""Prefect flows that make and validate ensembles. `__all__` is the public interface."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from waveflows.errors import ValidationFailed

if TYPE_CHECKING:
    from waveflows.credentials import StoreCredentials
    from waveflows.events import on_published
    from waveflows.flows import produce, validate

__all__ = ["StoreCredentials", "ValidationFailed", "on_published", "produce", "validate"]

_HOMES = {
    "StoreCredentials": "credentials",
    "on_published": "events",
    "produce": "flows",
    "validate": "flows",
}

# Prefect reads these when it is first imported, and starts its analytics then.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
# Making a new database can take longer than Prefect waits by default.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")


def __getattr__(name: str) -> Any:
    """Prefect is imported with the flows, on first use. `--help` and `plan` never wait for it."""
    if name not in _HOMES:
        raise AttributeError(f"module 'waveflows' has no attribute {name!r}")
    return getattr(import_module(f"waveflows.{_HOMES[name]}"), name)
