"""The command that gives a new user a recipe to start from."""

import shlex
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from waveflows.cli.app import app
from wavetasks.text import printable


@app.command(sort_key=-1)
def init(
    example: Annotated[str | None, Parameter(help="Its name. Leave it out for a list.")] = None,
    folder: Annotated[Path, Parameter(help="Where to write it. No file is replaced.")] = Path(),
    /,
) -> None:
    """Write an example recipe and its files to start from, or list the examples."""
    from waveflows import starters  # Saves 0.3 s of start-up for `--help`.

    if example is None:
        questions = starters.questions()
        width = max(map(len, questions))
        for name, question in questions.items():
            print(f"{name:{width}}  {question}")
        print("\n`wavetasks init NAME [FOLDER]` writes one, with its files.")
        return
    recipe, *others = starters.write_example(example, folder.expanduser())
    run = shlex.join(
        ["wavetasks", "run", recipe.as_posix(), recipe.with_suffix(".zarr").as_posix()]
    )
    print(printable(f"Wrote {recipe}, with {', '.join(map(str, others))}."))
    print(printable(f"Edit it, or make its ensemble as it is:\n  {run}"))
