"""The flags of the commands that make or judge ensembles."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from waveflows.cli import startup
from waveflows.cli.app import Overrides, RecipePath, StoreArgument, app
from waveflows.importing import uncollected

Workers = Annotated[
    int | None,
    Parameter(
        validator=validators.Number(gte=1, lte=1024),
        help="Local Dask workers. By default one for each core, as far as memory allows.",
    ),
]
Scheduler = Annotated[str | None, Parameter(help="Use the Dask scheduler at this address.")]
Cluster = Annotated[Path | None, Parameter(help="Start the Dask cluster that this file describes.")]
Credentials = Annotated[
    str | None, Parameter(help="The name of a Prefect block with the store's credentials.")
]
Direct = Annotated[
    bool, Parameter(help="Run in this process on one core, with no Prefect and no Dask.")
]
Verbose = Annotated[bool, Parameter(help="Show Prefect's log, and tracebacks.")]


@app.command(sort_key=1)
def run(
    recipe: RecipePath,
    store: StoreArgument,
    /,
    *,
    direct: Direct = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    credentials: Credentials = None,
    overrides: Overrides = None,
    overwrite: Annotated[bool, Parameter(help="Replace the ensemble in the store.")] = False,
    extend: Annotated[
        bool, Parameter(help="Add members or cases to the ensemble in the store.")
    ] = False,
    verbose: Verbose = False,
) -> None:
    """Make, validate and publish an ensemble. Running it again resumes."""
    with startup.head_start(direct=direct, local=not (scheduler or cluster), verbose=verbose):
        with uncollected():
            # Saves 1.5 s of start-up for `--help`.
            from waveflows.cli import commands
            from waveflows.cli.engine import Engine

        engine = Engine.from_flags(
            workers=workers,
            scheduler=scheduler,
            cluster=cluster,
            credentials=credentials,
            verbose=verbose,
            direct=direct,
        )
        commands.run(recipe, store, overrides or [], engine, overwrite=overwrite, extend=extend)


@app.command(sort_key=3)
def validate(
    store: StoreArgument,
    /,
    *,
    direct: Direct = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    credentials: Credentials = None,
    verbose: Verbose = False,
) -> None:
    """Read a store back and judge it again."""
    with startup.head_start(direct=direct, local=not (scheduler or cluster), verbose=verbose):
        with uncollected():
            # Saves 1.5 s of start-up for `--help`.
            from waveflows.cli import commands
            from waveflows.cli.engine import Engine

        engine = Engine.from_flags(
            workers=workers,
            scheduler=scheduler,
            cluster=cluster,
            credentials=credentials,
            verbose=verbose,
            direct=direct,
        )
        commands.validate(store, engine)


@app.command(sort_key=9)
def serve(
    config: Annotated[Path, Parameter(help="A YAML file of deployments.")],
    /,
    *,
    verbose: Annotated[bool, Parameter(help="Show tracebacks.")] = False,
) -> None:
    """Make ensembles on cron or interval schedules, until stopped."""
    # Saves 1.5 s of start-up for `--help`.
    from waveflows.cli import commands
    from waveflows.cli.engine import Engine
    from waveflows.cluster.choice import Compute

    # Prefect's log is always shown, because it is all that tells of the runs.
    commands.serve(config, Engine(Compute(), None, verbose=True))
