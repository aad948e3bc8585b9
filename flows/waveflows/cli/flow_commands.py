"""The commands that need Prefect. Imports wait until a command runs."""

from typing import Annotated

from cyclopts import Parameter, validators

from waveflows.cli.app import Overrides, RecipePath, Store, app

Workers = Annotated[
    int | None,
    Parameter(
        validator=validators.Number(gte=1, lte=1024),
        help="Local Dask workers. By default one for each core, as far as memory allows.",
    ),
]
Scheduler = Annotated[str | None, Parameter(help="Use the Dask scheduler at this address.")]
Verbose = Annotated[bool, Parameter(help="Show Prefect's log, and tracebacks.")]


@app.command(sort_key=1)
def run(
    recipe: RecipePath,
    store: Store,
    /,
    *,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overrides: Overrides = None,
    overwrite: Annotated[bool, Parameter(help="Replace the ensemble in the store.")] = False,
    verbose: Verbose = False,
) -> None:
    """Make, validate and publish an ensemble. Running it again resumes."""
    from waveflows.cli import commands
    from waveflows.cli.engine import Engine

    engine = Engine(workers, scheduler, verbose)
    commands.run(recipe, store, overrides or [], overwrite, engine)


@app.command(sort_key=3)
def validate(
    store: Store,
    /,
    *,
    workers: Workers = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Read a store back and judge it again."""
    from waveflows.cli import commands
    from waveflows.cli.engine import Engine

    commands.validate(store, Engine(workers, scheduler, verbose))
