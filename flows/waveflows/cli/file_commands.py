"""The commands that read and write other tools' files."""

import json as json_text
import math
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from waveflows.cli.app import StoreArgument, app


@app.command(sort_key=5)
def inspect(
    file: Annotated[Path, Parameter(help="Spectra, a record, points, cases, an RAO or a QTF.")],
    /,
    *,
    overrides: Annotated[
        list[str] | None,
        Parameter(
            name="--set", help="A key of a file spectrum, as in --set site=2. May be repeated."
        ),
    ] = None,
    json: Annotated[bool, Parameter(help="Print JSON.")] = False,
) -> None:
    """Say what a file holds, and how it would be read."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show
    from wavetasks.readers.inspection import inspect_file

    found = inspect_file(file, overrides or ())
    if json:
        print(json_text.dumps(found, indent=1, allow_nan=False))
    else:
        show.inspection(found)


@app.command(sort_key=5)
def analyze(
    file: Annotated[Path, Parameter(help="A measured record: a table, netCDF or .mat.")],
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
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show
    from wavetasks.analysis import record, summary
    from wavetasks.readers.readings import collect_readings
    from wavetasks.readers.series.records import read_records

    with collect_readings() as readings:
        records = read_records(file, rate=rate, unit=unit)
    metres = math.inf if depth == "deep" else depth
    analysis = record.analyze(records, channel or (), metres, despike, readings[file])
    figures = analysis.as_json()
    if output:
        # Saves 0.4 s of start-up when no figures are drawn.
        from wavestore.report import save_page
        from wavetasks.report.record import record_page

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


Several = list[str] | None


@app.command(sort_key=6)
def export(
    store: StoreArgument,
    output: Annotated[Path, Parameter(help="A file: .nc, .csv, .Elev, .Comp, .mat or .gif.")],
    /,
    *,
    format: Annotated[
        str | None,
        Parameter(
            help="netcdf, csv, components, wavemod5, wavemod7, wec-sim or gif. By default from "
            "the file's suffix."
        ),
    ] = None,
    member: Annotated[Several, Parameter(help="As in 0, 0,2 or 0-3. By default all.")] = None,
    case: Annotated[Several, Parameter(help="Likewise.")] = None,
    point: Annotated[
        Several,
        Parameter(help="A name, or x,y on a grid. May be repeated.", allow_leading_hyphen=True),
    ] = None,
    field: Annotated[Several, Parameter(help="A variable. May be repeated.")] = None,
    start: Annotated[float, Parameter(help="The first time, in seconds.")] = 0.0,
    stop: Annotated[
        float, Parameter(help="The time to end before.", show_default=False)
    ] = math.inf,
    overwrite: Annotated[bool, Parameter(help="Replace files that exist.")] = False,
) -> None:
    """Write members and points for other tools: netCDF, CSV, OpenFAST, WEC-Sim or a GIF."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show
    from wavestore.export import writing
    from wavestore.export.selection import Choice

    choice = Choice(case or (), member or (), point or (), field or (), start, stop)
    paths, notes = writing.export(store, output, choice, format, overwrite=overwrite)
    many = f"{len(paths):,} files, {paths[0]} to {paths[-1].name}"
    show.line(f"Wrote {many if len(paths) > 1 else paths[0]}", "bold")
    for note in notes:
        show.line(note)
