"""The verdict on an ensemble, as it is stored and shown."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from wavetasks.arrays import Array
from wavetasks.validation.limits import Outcome


@dataclass(frozen=True)
class Verdict:
    """The outcome of every check. The first is that of `integrity`."""

    checks: Sequence[Outcome]
    damaged_blocks: Sequence[int]  # the next run writes these again
    false_alarm_rate: float
    # For the report: "CASE/name" for the curves of a case, and "cases/name" for the overview.
    curves: Mapping[str, Array] = field(default_factory=dict, compare=False, repr=False)

    @property
    def failed(self) -> list[Outcome]:
        return [check for check in self.checks if check.status == "failed"]

    @property
    def passed(self) -> bool:
        return not self.failed

    def as_json(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "checks": [asdict(check) for check in self.checks],
            "damaged_blocks": list(self.damaged_blocks),
            "false_alarm_rate": self.false_alarm_rate,
        }

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        checks = [Outcome(**check) for check in content["checks"]]
        return cls(checks, content["damaged_blocks"], content["false_alarm_rate"])
