"""What the commands print. Text is never read as markup."""

import math
import os
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from wavestore.lifecycle import REPORT
from wavestore.stages import STAGES
from wavetasks.display import Digest, aligned
from wavetasks.ensemble.reading import Reading
from wavetasks.planning.plan import Plan, task_count
from wavetasks.planning.summary import ensemble_facts, ensemble_summary, size_summary
from wavetasks.text import byte_size, counted, printable, rough_duration
from wavetasks.validation.summary import WEAK_NOTE, Row, summary_row
from wavetasks.validation.verdict import Verdict

_STYLES = {"passed": "green", "failed": "bold red", "skipped": "yellow", "weak": "yellow"}


def line(text: str, style: str = "") -> None:
    """Print one line, in whatever encoding the terminal has."""
    encoding = sys.stdout.encoding or "ascii"
    text = printable(text).encode(encoding, "replace").decode(encoding)
    Console(soft_wrap=True).print(Text(text, style))


def table(rows: Sequence[Sequence[str]], styles: Sequence[str] = ()) -> None:
    """Print rows in aligned columns, each row in its own style."""
    for index, text in enumerate(aligned(rows)):
        line(f"  {text}", styles[index] if styles else "")


def digest(shown: Digest) -> None:
    """Print the title, the tables and the notes of a result."""
    line(shown.title, "bold")
    for rows in shown.tables:
        table(rows, ["dim", *[""] * len(rows)])
    for note in shown.notes:
        line(note, "yellow" if note.startswith("warning") else "")


def headline(plan: Plan) -> None:
    ensemble = plan.ensemble
    size = f"{size_summary(ensemble)}, {byte_size(plan.data_bytes)}"
    line(f"{ensemble.recipe.name}: {ensemble_summary(ensemble)}; {size}", "bold")


def warnings(plan: Plan) -> None:
    for warning in plan.warnings:
        line(f"warning: {warning}", "yellow")


def plan(plan: Plan) -> None:
    """Print what a run would do."""
    layout, workers = plan.layout, os.cpu_count() or 1
    tasks = [
        f"{task_count(stage.count(layout), stage.seconds(plan), workers)} to {stage.name}"
        for stage in STAGES
    ]
    headline(plan)
    table(
        [
            *ensemble_facts(plan.ensemble),
            (
                "chunks",
                f"{plan.chunks:,} of {byte_size(plan.value_bytes * math.prod(layout.chunk))}",
            ),
            ("blocks", f"{layout.blocks:,} of up to {byte_size(plan.block_bytes)}"),
            ("tasks", f"{', '.join(tasks)}, on {counted(workers, 'worker')}"),
            ("work", _work(plan)),
            ("memory", f"up to {byte_size(plan.task_memory)} per task"),
            ("disk", f"up to {byte_size(plan.stored_bytes)}"),
        ]
    )
    for reading in plan.ensemble.inputs.readings:
        line(reading.file, "bold")
        table(reading.rows())
    warnings(plan)


def _work(plan: Plan) -> str:
    making, validating = map(rough_duration, (plan.making_seconds, plan.survey_seconds))
    return f"about {making} of CPU to make, and {validating} to validate"


def inspection(found: dict[str, Any]) -> None:
    """Print what `inspect_file` found."""
    reading = Reading(**{key.name: found[key.name] for key in fields(Reading)})
    line(f"{reading.file}: {found['kind']}", "bold")
    table(reading.rows())
    for warning in reading.warnings():
        line(f"warning: {warning}", "yellow")


def _checks(state: dict[str, Any]) -> None:
    checks = Verdict.from_json(state["validation"]).checks if state["validation"] else []
    if rows := [summary_row(check) for check in checks]:
        table([Row._fields, *rows], ["dim", *(_STYLES[row.result] for row in rows)])
    if any(row.result == "weak" for row in rows):
        line(f"  {WEAK_NOTE}", "yellow")


def status(state: dict[str, Any]) -> None:
    blocks = f"{state['blocks_done']:,} of {counted(state['blocks_total'], 'block')} done"
    line(f"{state['name']}: {state['state']}, {blocks}", "bold")
    _checks(state)
    if extension := state.get("extension"):
        status(extension | {"name": "Its extension"})


def resumption(state: dict[str, Any], *, extending: bool) -> None:
    verb = "Extending" if extending else "Resuming"
    line(f"{verb} with {state['blocks_done']:,} of {state['blocks_total']:,} blocks done.")


def failed_extension(store: str, state: dict[str, Any], report_key: str) -> None:
    """Print the checks that a larger ensemble failed, and what became of the store."""
    _checks(state)
    line(f"Report: {store.rstrip('/')}/{report_key}")
    remedy = " The same command rewrites just the damaged parts." if _is_damaged(state) else ""
    line(
        f"The extension failed validation, so {store} keeps its earlier ensemble.{remedy}",
        "bold red",
    )


def _is_damaged(state: dict[str, Any]) -> bool:
    results = state["validation"]
    return bool(
        results and (results["damaged_blocks"] or results["checks"][0]["status"] == "failed")
    )


def conclusion(store: str, state: dict[str, Any], seconds: float) -> None:
    """Print the checks of a finished run, and what to do next."""
    _checks(state)
    if "://" in store:
        line(f"`wavetasks report {store}` saves the report.")
    else:
        line(f"Report: {Path(store) / REPORT}")
    if state["state"] == "published":
        line(f"Published {store} in {seconds:.0f} s.", "bold green")
        return
    remedy = "The data is kept; `wavestore.open(..., allow_unpublished=True)` reads it."
    if _is_damaged(state):
        remedy = "`wavetasks run` with its recipe rewrites just the damaged parts."
    line(f"Validation failed, so {store} is not published. {remedy}", "bold red")
