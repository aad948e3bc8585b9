"""The commands that describe a recipe or a store."""

import json as json_text
from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from waveflows.cli.app import Overrides, RecipePath, StoreArgument, app


@app.command(sort_key=0)
def plan(recipe: RecipePath, /, *, overrides: Overrides = None) -> None:
    """Show sizes, tasks, memory per task and warnings. Writes nothing."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show
    from wavetasks.planning.plan import make_plan
    from wavetasks.readers.loading import load_ensemble

    show.plan(make_plan(load_ensemble(recipe, overrides or ())))


@app.command(sort_key=2)
def status(
    store: StoreArgument, /, *, json: Annotated[bool, Parameter(help="Print JSON.")] = False
) -> None:
    """Show how far a store has come, and its validation results."""
    # Saves 1.5 s of start-up for `--help`.
    import wavestore
    from waveflows.cli import show

    if json:
        print(json_text.dumps(wavestore.status(store), indent=1))
    else:
        show.status(wavestore.status(store))


@app.command(sort_key=4)
def report(
    store: StoreArgument,
    output: Annotated[
        Path | None,
        Parameter(name=["--output", "-o"], help="Where to save the page. By default STORE.html."),
    ] = None,
) -> None:
    """Draw a store's HTML report again, from its validation results."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import show
    from wavestore.report import redrawn_report, save_report
    from wavestore.store import open_store

    opened = open_store(store)
    show.line(f"Report: {save_report(redrawn_report(opened), opened, output)}")


@app.command(sort_key=4)
def extremes(
    store: StoreArgument,
    /,
    *,
    field: Annotated[
        list[str] | None,
        Parameter(help="A variable. May be repeated. By default the elevation and the responses."),
    ] = None,
    point: Annotated[
        list[str] | None,
        Parameter(help="A name, or x,y on a grid. May be repeated.", allow_leading_hyphen=True),
    ] = None,
    of: Annotated[
        Literal["highest", "magnitude", "lowest"], Parameter(help="Which maximum of a record.")
    ] = "highest",
    probability: Annotated[
        list[float] | None, Parameter(help="A fractile, such as 0.9. May be repeated.")
    ] = None,
    return_period: Annotated[
        list[float] | None, Parameter(help="In years, for cases with weights. May be repeated.")
    ] = None,
    json: Annotated[bool, Parameter(help="Print JSON, with every member's maximum.")] = False,
) -> None:
    """Give fractiles of the members' maxima, times to a limit and long-term values."""
    # Saves 1.5 s of start-up for `--help`.
    import wavestore
    from waveflows.cli import show

    figures = wavestore.extremes(
        store, field=field, point=point, of=of, probability=probability, return_period=return_period
    )
    if json:
        print(json_text.dumps(figures, indent=1, allow_nan=False))
    else:
        show.digest(figures.digest())
