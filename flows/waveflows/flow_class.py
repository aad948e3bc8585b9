"""What our flows add to Prefect's: arguments of any size, and bars for the log in a notebook."""

import json
from typing import Any, ParamSpec, TypeVar, cast

from prefect import Flow

from waveflows.notebook import in_notebook, notebook_bars
from waveflows.quiet_console import quiet_console

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_MAX_RECORDED_BYTES = 100_000  # chosen; by default the server refuses more than 524,288 in all


class _AdaptedFlow(Flow[Parameters, Result]):
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Run the flow. Prefect logs before and after its function, so the call is wrapped."""
        if not in_notebook():
            return super().__call__(*arguments, **keywords)
        with quiet_console(), notebook_bars():
            return super().__call__(*arguments, **keywords)

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Return the run's record of its arguments, with a note in place of each large one."""
        recorded = super().serialize_parameters(parameters)
        for name, value in recorded.items():
            if (size := len(json.dumps(value, default=str))) > _MAX_RECORDED_BYTES:
                recorded[name] = f"<{size:,} bytes, too large to record>"
        return recorded

    def with_options(self, **options: Any) -> Flow[Parameters, Result]:
        return adapted(super().with_options(**options))


def adapted(flow: Flow[Parameters, Result]) -> Flow[Parameters, Result]:
    """Give a flow these additions, and return it."""
    # Prefect's decorator and `with_options` always make a plain Flow.
    cast(Any, flow).__class__ = _AdaptedFlow
    return flow
