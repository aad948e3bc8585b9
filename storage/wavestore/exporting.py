"""The public function that exports, which takes Python's values in place of typed options."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from wavestore.arguments import Place, point_names, several
from wavestore.exports.selection import Choice
from wavestore.exports.writing import Exported, write_export
from wavestore.location import StoreUrl, locate
from wavetasks.errors import InputError

Indices = int | str | Iterable[int | str]


def export(
    store: StoreUrl,
    output: str | os.PathLike[str],
    *,
    format: str | None = None,
    member: Indices | None = None,
    case: Indices | None = None,
    point: Place | Iterable[Place] | None = None,
    field: str | Iterable[str] | None = None,
    start: float = 0.0,
    stop: float = math.inf,
    wide: bool = False,
    labels: bool = False,
    grid: Mapping[str, float] | str | None = None,
    overwrite: bool = False,
    storage_options: Mapping[str, str] | None = None,
) -> Exported:
    """Write part of a published store in another tool's format, as `wavetasks export` does.

    Args:
        store: A folder, or an s3://, gs:// or az:// URL.
        output: The file. If the format needs several, each name gains its case, member or point.
        format: "netcdf", "csv", "xlsx", "components", "wavemod5", "wavemod6", "wavemod7",
            "wec-sim" or "gif". By default the suffix of `output` decides.
        member: An index, several, or text such as "0-3". By default all members are written.
        case: The cases, chosen in the same way.
        point: The name of a point or channel, a node of the grid as (x, y) in m, or several.
        field: A variable, or several. By default all are written.
        start: The first time, in s.
        stop: The time to end before, in s.
        wide: Give each member its own columns in a CSV file or workbook. It implies `labels`.
        labels: Add the labels of the cases to a CSV file, and name the variable in every heading.
            A workbook always has both.
        grid: For OpenFAST, values of SeaState's grid by its own keys, such as `{"NX": 5}`.
        overwrite: Replace files that exist.
        storage_options: obstore's settings for a bucket, beyond those in the environment.

    Returns:
        The `paths` that were written, and `notes` on them, such as what OpenFAST will change.

    Raises:
        InputError: The store is unpublished or damaged, lacks what was chosen, the format cannot
            hold it, or a file exists already. A message calls an argument by its flag, `--member`.

    Example:
        >>> wavestore.export("out/storm.zarr", "mast.xlsx", point=(40, 8), wide=True).paths
        [PosixPath('mast.xlsx')]
    """
    if not isinstance(overwrite, bool):
        raise InputError(f"overwrite: give True or False, not this {type(overwrite).__name__}.")
    choice = Choice(
        cases=[str(index) for index in several("case", case)],
        members=[str(index) for index in several("member", member)],
        points=point_names(point),
        fields=[str(name) for name in several("field", field)],
        start=start,
        stop=stop,
        wide=wide,
        labels=labels,
        grid=_grid_words(grid),
    )
    location = locate(store, storage_options)
    return write_export(location, Path(output).expanduser(), choice, format, overwrite=overwrite)


def _grid_words(grid: Any) -> list[str]:
    """Return a grid as it is typed on the command line, such as "NX=5"."""
    if isinstance(grid, Mapping):
        return [f"{key}={value}" for key, value in grid.items()]
    return [str(word) for word in several("grid", grid)]
