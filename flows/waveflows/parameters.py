"""A flow whose arguments may be larger than Prefect's server will record."""

import json
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Flow

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_MAX_RECORDED_BYTES = 100_000  # chosen; by default the server refuses more than 524,288 in all


class _AbridgingFlow(Flow[Parameters, Result]):
    """The function gets its arguments whole. The run's record has a note for each large one."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        recorded = super().serialize_parameters(parameters)
        for name, value in recorded.items():
            if (size := len(json.dumps(value, default=str))) > _MAX_RECORDED_BYTES:
                recorded[name] = f"<{size:,} bytes, too large to record>"
        return recorded

    def with_options(self, **options: Any) -> Flow[Parameters, Result]:
        return with_large_arguments(super().with_options(**options))


def with_large_arguments(flow: Flow[Parameters, Result]) -> Flow[Parameters, Result]:
    """Let a flow be called with arguments of any size, and return it."""
    # Prefect's decorator and `with_options` always make a plain Flow.
    cast(Any, flow).__class__ = _AbridgingFlow
    return flow
