"""The commands that read and write other tools' files."""

import json as json_text
import math
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

import wavestore
import wavetasks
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
    input: Annotated[
        str | None, Parameter(help="A channel of waves, for transfer functions to --response.")
    ] = None,
    response: Annotated[str | None, Parameter(help="The channel that those waves drive.")] = None,
    tables: Annotated[
        Path | None, Parameter(help="Save those functions as TABLES_rao.csv and TABLES_qtf.csv.")
    ] = None,
    json: Annotated[bool, Parameter(help="Print JSON.")] = False,
    output: Annotated[
        Path | None, Parameter(name=["--output", "-o"], help="Save the HTML report here.")
    ] = None,
) -> None:
    """Estimate the spectrum, moments, wave heights and bispectrum of a measured record."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show

    figures = wavetasks.analyze(
        file,
        depth=depth,
        rate=rate,
        unit=unit,
        channel=channel,
        despike=despike,
        input=input,
        response=response,
        tables=tables,
        output=output,
    )
    if json:
        print(json_text.dumps(figures, indent=1, allow_nan=False))
        return
    show.digest(figures.digest())
    if not output:
        show.line("--output PAGE.html saves the figures.")


Several = list[str] | None


@app.command(sort_key=6)
def export(
    store: StoreArgument,
    output: Annotated[
        Path, Parameter(help="A file: .nc, .csv, .xlsx, .Elev, .Vxi, .Comp, .mat or .gif.")
    ],
    /,
    *,
    format: Annotated[
        str | None,
        Parameter(
            help="netcdf, csv, xlsx, components, wavemod5, wavemod6, wavemod7, wec-sim or gif. By "
            "default from the file's suffix."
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
    wide: Annotated[
        bool, Parameter(help="In .csv or .xlsx, a column for each member. Implies --labels.")
    ] = False,
    labels: Annotated[
        bool, Parameter(help="In .csv, add the cases' labels, and the variable to every heading.")
    ] = False,
    grid: Annotated[
        Several, Parameter(help="For OpenFAST, SeaState's grid, as in X_HalfWidth=40,NX=9,NZ=20.")
    ] = None,
    overwrite: Annotated[bool, Parameter(help="Replace files that exist.")] = False,
) -> None:
    """Write members and points for other tools: netCDF, CSV, Excel, OpenFAST, WEC-Sim, GIF."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show

    paths, notes = wavestore.export(
        store,
        output,
        format=format,
        member=member,
        case=case,
        point=point,
        field=field,
        start=start,
        stop=stop,
        wide=wide,
        labels=labels,
        grid=",".join(grid) if grid else None,
        overwrite=overwrite,
    )
    many = f"{len(paths):,} files, {paths[0]} to {paths[-1].name}"
    show.line(f"Wrote {many if len(paths) > 1 else paths[0]}", "bold")
    for note in notes:
        show.line(note)
