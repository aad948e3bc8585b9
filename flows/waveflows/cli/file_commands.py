"""The commands that read and write other tools' files. Imports wait until a command runs."""

import json as json_text
import math
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from waveflows.cli.app import app


@app.command(sort_key=5)
def analyze(
    file: Annotated[Path, Parameter(help="A measured record: a table or a netCDF file.")],
    /,
    *,
    depth: Annotated[
        float | Literal["deep"] | None,
        Parameter(help="In metres, or deep. Adds the second-order prediction.", show_choices=False),
    ] = None,
    rate: Annotated[float | None, Parameter(help="In Hz, for a file without times.")] = None,
    unit: Annotated[str | None, Parameter(help="m, cm, mm or ft, where the file has none.")] = None,
    channel: Annotated[list[str] | None, Parameter(help="Only this. May be repeated.")] = None,
    despike: Annotated[bool, Parameter(help="Treat spikes as gaps.")] = False,
    json: Annotated[bool, Parameter(help="Print JSON.")] = False,
    output: Annotated[
        Path | None, Parameter(name=["--output", "-o"], help="Save the HTML report here.")
    ] = None,
) -> None:
    """Estimate the spectrum, moments, wave heights and bispectrum of a measured record."""
    from waveflows.cli import show
    from wavetasks.analysis import record, summary
    from wavetasks.inputs.records import read_records

    records = read_records(file, rate=rate, unit=unit)
    metres = math.inf if depth == "deep" else depth
    analysis = record.analyze(records, channel or (), metres, despike)
    figures = analysis.as_json()
    if output:
        from wavestore.report import save_page
        from wavetasks.analysis.page import record_page

        output = save_page(record_page(analysis), output)
    if json:
        print(json_text.dumps(figures, indent=1, allow_nan=False))
        return
    show.line(f"{file.name}: {summary.record_facts(figures)}", "bold")
    for rows in filter(None, (summary.channel_rows(figures), summary.pair_rows(figures))):
        show.table(rows, ["dim", *[""] * len(rows)])
    for warning in analysis.warnings:
        show.line(f"warning: {warning}", "yellow")
    show.line(f"Report: {output}" if output else "--output PAGE.html saves the figures.")
