"""Prefect flows that make and validate ensembles. `__all__` is the public interface."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

from waveflows.errors import ValidationFailed

if TYPE_CHECKING:
    from waveflows.credentials import StoreCredentials
    from waveflows.direct import produce_direct
    from waveflows.events import on_failed, on_published
    from waveflows.flows import produce, validate

__all__ = [
    "StoreCredentials",
    "ValidationFailed",
    "on_failed",
    "on_published",
    "produce",
    "produce_direct",
    "validate",
]

_DEFINING_MODULES = {
    "StoreCredentials": "credentials",
    "on_failed": "events",
    "on_published": "events",
    "produce": "flows",
    "produce_direct": "direct",
    "validate": "flows",
}

# Prefect reads these when it is first imported, and starts its analytics then.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
# Making a new database can take longer than Prefect waits by default.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `--help` and `plan` never wait for Prefect."""
    if name not in _DEFINING_MODULES:
        raise AttributeError(f"module 'waveflows' has no attribute {name!r}")
    return getattr(import_module(f"waveflows.{_DEFINING_MODULES[name]}"), name)
