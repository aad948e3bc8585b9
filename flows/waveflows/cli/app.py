"""The command's root, and the parameters that several commands share."""

from pathlib import Path
from typing import Annotated

from cyclopts import App, Parameter

from wavetasks.version import __version__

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
StoreArgument = Annotated[
    str, Parameter(help="The Zarr store: a folder, or an s3://, gs:// or az:// URL.")
]
Overrides = Annotated[
    list[str] | None,
    Parameter(name="--set", help="Change a key, as in --set time.duration=600. May be repeated."),
]
