"""Commands, flags and exit status. Imports wait until a command needs them."""

import json as json_text
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import App, CycloptsError, Parameter, validators

from waveflows.errors import ValidationFailed
from wavetasks import InputError, __version__

BROKE, BAD_INPUT, FAILED_VALIDATION = 1, 2, 3

app = App(
    name="wavetasks",
    help="Turn a wave spectrum into a validated Zarr ensemble of random sea surfaces.",
    help_epilogue="Exit status: 0 done, 1 the run broke, 2 bad input, 3 validation failed.",
    version=__version__,
    default_parameter=Parameter(negative=()),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)

RecipePath = Annotated[Path, Parameter(help="A YAML recipe.")]
Store = Annotated[str, Parameter(help="The folder of the Zarr store.")]
Overrides = Annotated[
    list[str] | None,
    Parameter(name="--set", help="Change a key, as in --set time.duration=600. May be repeated."),
]
Workers = Annotated[
    int | None,
    Parameter(
        validator=validators.Number(gte=1, lte=1024),
        help="Local Dask workers. By default one for each core, as far as memory allows.",
    ),
]
Scheduler = Annotated[str | None, Parameter(help="Use the Dask scheduler at this address.")]
Verbose = Annotated[bool, Parameter(help="Show Prefect's log, and tracebacks.")]


@app.command(sort_key=0)
def plan(recipe: RecipePath, /, *, overrides: Overrides = None) -> None:
    """Show sizes, tasks, memory per task and warnings. Writes nothing."""
    from waveflows.cli import show
    from wavetasks.job import load_job
    from wavetasks.planning.plan import make_plan

    show.plan(make_plan(load_job(recipe, overrides or ())))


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


@app.command(sort_key=2)
def status(
    store: Store, /, *, json: Annotated[bool, Parameter(help="Print JSON.")] = False
) -> None:
    """Show how far a store has come, and its validation results."""
    import wavestore
    from waveflows.cli import show

    if json:
        print(json_text.dumps(wavestore.status(store), indent=1))
    else:
        show.status(wavestore.status(store))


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


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    again = " Run the same command again to resume." if "run" in arguments[:1] else ""
    if "--overwrite" in arguments:
        again = again.replace(" to resume", ", without --overwrite, to resume")
    try:
        app(arguments, exit_on_error=False, print_error=False)
    except (CycloptsError, InputError) as error:
        return _complain(f"error: {error}", BAD_INPUT)
    except ValidationFailed:
        return FAILED_VALIDATION
    except KeyboardInterrupt:
        return _complain(f"Stopped.{again}", BROKE)
    except Exception as error:
        if "--verbose" in arguments:
            raise
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        return _complain(f"error: {type(error).__name__}: {cause}.{again}", BROKE)
    return 0


def _complain(message: str, status: int) -> int:
    from wavetasks.text import printable

    print(printable(message), file=sys.stderr)
    return status
