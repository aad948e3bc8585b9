"""Progress and results as Prefect shows them."""

import re
from typing import cast
from urllib.parse import quote
from uuid import UUID

from prefect import get_run_logger
from prefect.artifacts import (
    create_markdown_artifact,
    create_progress_artifact,
    update_progress_artifact,
)

from waveflows import progress
from wavestore.drafts import DraftLocation
from wavestore.lifecycle import REPORT
from wavestore.location import Location
from wavestore.store import Store
from wavetasks.planning.plan import Plan
from wavetasks.planning.summary import ensemble_facts, ensemble_summary, size_summary
from wavetasks.text import byte_size
from wavetasks.validation.summary import WEAK_NOTE, Row, summary_row
from wavetasks.validation.verdict import Verdict

KEY = "wavetasks-validation"


class Meter:
    """The progress of one stage, for the command line and for Prefect's page of the run."""

    def __init__(self, stage: str, total: int) -> None:
        self._stage, self._total, self._done = stage, total, 0
        self._artifact = cast(UUID, create_progress_artifact(0.0, description=stage))
        progress.report(stage, 0, total)

    def advance(self, count: int) -> None:
        before, self._done = self._done, self._done + count
        # Each update is a request, so there are twenty at most.
        if 20 * self._done // self._total > 20 * before // self._total:
            text = f"{self._stage}: {self._done:,} of {self._total:,}"
            update_progress_artifact(self._artifact, 100 * self._done // self._total, text)
        progress.report(self._stage, self._done, self._total)


def escaped(text: str) -> str:
    """Return users' text, such as the name of a point, in a form that cannot act as Markdown."""
    # With backslashes, because Prefect's UI shows character references as they are written.
    return re.sub(r"[\\`*_~\[\]<>&|#$@:]|(?<=www)\.", r"\\\g<0>", " ".join(text.split()))


def report_link(location: Location) -> str:
    """Return the URL of a store's report, with all that Markdown could act on percent-encoded."""
    key = location.stored_key(REPORT) if isinstance(location, DraftLocation) else REPORT
    if location.folder:
        return (location.folder.absolute() / key).as_uri()
    return quote(f"{location.url}/{key}", safe=":/")


def log_publication(plan: Plan, location: Location) -> None:
    """Say in the run's log what is published, and where."""
    get_run_logger().info(
        "Published %s at %s: %s; %s, %s. Its report is %s",
        plan.ensemble.recipe.name,
        location.url,
        ensemble_summary(plan.ensemble),
        size_summary(plan.ensemble),
        byte_size(plan.data_bytes),
        report_link(location),
    )


def verdict_markdown(store: Store, verdict: Verdict) -> str:
    """Return the summary of a validation, for Prefect's page of the run."""
    rows = [row._replace(what=escaped(row.what)) for row in map(summary_row, verdict.checks)]
    ensemble = store.ensemble
    facts = [
        ("sea", ensemble_summary(ensemble)),
        ("size", size_summary(ensemble)),
        *ensemble_facts(ensemble),
    ]
    return "\n".join(
        [
            f"# {escaped(store.recipe.name)}: {store.state}",
            "",
            escaped(store.location.url),
            "",
            f"[Report]({report_link(store.location)}). If your browser cannot follow that link, "
            "`wavetasks report STORE` saves the page.",
            "",
            *(f"- **{name}**: {escaped(text)}" for name, text in facts),
            "",
            f"| {' | '.join(Row._fields)} |",
            "|---" * len(Row._fields) + "|",
            *(f"| {' | '.join(row)} |" for row in rows),
            *(["", WEAK_NOTE] if any(row.result == "weak" for row in rows) else []),
        ]
    )


def publish_verdict(store: Store, verdict: Verdict) -> None:
    description = f"Validation of {escaped(store.recipe.name)}"
    create_markdown_artifact(verdict_markdown(store, verdict), KEY, description)
