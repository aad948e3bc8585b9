"""The entry point of an export: it chooses the format and the file names, and writes the files.

All files are written to a temporary folder first, so that none appears half written.
"""

import itertools
import math
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wavestore.exports import animation, netcdf, tables, wec_sim, workbook
from wavestore.exports.seastate import wavemod5, wavemod6, wavemod7
from wavestore.exports.seastate.input_files import input_paths, is_unedited
from wavestore.exports.selection import Choice, Selection, select
from wavestore.location import StoreUrl
from wavetasks.errors import InputError
from wavetasks.text import spelt_as, suggestion

_MAX_FILES = 100_000  # a chosen limit
_MAX_NAME_LENGTH = 60  # chosen: characters of a point's name in a file name


class Format(NamedTuple):
    """A file format that can be exported.

    Attributes:
        suffix: The ending of its file names.
        write: Writes one file, and returns notes for the user.
        holds: What one file holds: "all" of the selection, one "member" or one "series".
        wave_mod: SeaState's number for the format, if its input files are written too.
        suffixes: The endings of all wave files, if their reader appends them to a name itself.
    """

    suffix: str
    write: Callable[[Selection, Path], list[str]]
    holds: str
    wave_mod: int | None = None
    suffixes: tuple[str, ...] = ()

    def files(self, path: Path) -> list[Path]:
        """Return all that `write` makes when it is given a path."""
        waves = [path.with_suffix(suffix) for suffix in self.suffixes] or [path]
        return waves + (input_paths(path, self.wave_mod) if self.wave_mod else [])


FORMATS = {
    "netcdf": Format(".nc", netcdf.write_netcdf, "all"),
    "csv": Format(".csv", tables.write_series, "all"),
    "xlsx": Format(".xlsx", workbook.write_workbook, "all"),
    "components": Format(".csv", tables.write_components, "all"),
    "wavemod5": Format(".Elev", wavemod5.write_wavemod5, "series", 5, (".Elev",)),
    "wavemod6": Format(
        ".Vxi", wavemod6.write_wavemod6, "member", 6, tuple(wavemod6.FIELD_SUFFIXES.values())
    ),
    "wavemod7": Format(".Comp", wavemod7.write_wavemod7, "member", 7),
    "wec-sim": Format(".mat", wec_sim.write_wec_sim, "series"),
    "gif": Format(".gif", animation.write_gif, "member"),
}


class Exported(NamedTuple):
    """The files that an export wrote, and notes for the user about them."""

    paths: list[Path]
    notes: list[str]


def write_export(
    url: StoreUrl, output: Path, choice: Choice, kind: str | None = None, *, overwrite: bool = False
) -> Exported:
    """Write part of a store in another tool's format, and return the paths and notes.

    Args:
        url: The store.
        output: The file. If the format needs several, each name gains its case, member or point.
        choice: The part to export.
        kind: A name in `FORMATS`. By default the suffix of `output` decides.
        overwrite: Whether existing files may be replaced.

    Raises:
        InputError: The format is unknown or cannot hold the choice, a file exists already, the
            store is damaged, or the files cannot be written.
    """
    file_format = _choose_format(kind, output)
    _check_layout(file_format, output, choice)
    if output.is_dir():
        raise InputError(f"{output} is a folder. Name a file, such as sea{file_format.suffix}.")
    if file_format.suffixes:
        is_known = output.suffix.lower() in map(str.lower, file_format.suffixes)
        output = output.with_name((output.stem if is_known else output.name) + file_format.suffix)
    parts = _split_into_files(select(url, choice), file_format, output)
    paths = [path for part in parts for path in file_format.files(part)]
    for path in paths:
        if path.is_dir() or _must_stay(path, overwrite):
            raise InputError(f"{path} exists. Choose another name, or pass --overwrite.")
    try:
        notes = _write_files(parts, file_format, output.parent, overwrite)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{output}: cannot be written ({cause}). Choose another place.") from None
    return Exported(paths, list(dict.fromkeys(notes)))


def _must_stay(path: Path, overwrite: bool) -> bool:
    """Return whether a file is there that may not be replaced."""
    return os.path.lexists(path) and not overwrite and not is_unedited(path)


def _write_files(
    parts: dict[Path, Selection], file_format: Format, folder: Path, overwrite: bool
) -> list[str]:
    """Write a draft of every file, then move them all into `folder`. Return the writers' notes."""
    folder.mkdir(parents=True, exist_ok=True)
    notes = []
    with tempfile.TemporaryDirectory(prefix=".export-", dir=folder) as drafts:
        for path, selection in parts.items():
            notes += file_format.write(selection, Path(drafts, path.name))
        for path in itertools.chain(*map(file_format.files, parts)):
            _move_into_place(Path(drafts, path.name), path, overwrite)
    return notes


def _choose_format(kind: str | None, output: Path) -> Format:
    """Return the format named `kind`, or else the first that has the suffix of `output`."""
    if kind is None:
        for file_format in FORMATS.values():
            if file_format.suffix.lower() == output.suffix.lower():
                return file_format
        suffixes = ", ".join(dict.fromkeys(file_format.suffix for file_format in FORMATS.values()))
        raise InputError(
            f"{output}: its format is unknown. End it in {suffixes}, or give --format."
        )
    if (name := spelt_as(kind, FORMATS)) not in FORMATS:
        raise InputError(f"--format {kind}: unknown. {suggestion(kind, FORMATS)}.")
    return FORMATS[name]


def _check_layout(file_format: Format, output: Path, choice: Choice) -> None:
    """Raise InputError if the name or the options ask for a table that this format is not."""
    if output.suffix.lower() == ".xlsx" and file_format is not FORMATS["xlsx"]:
        raise InputError(f"{output}: this format is no workbook. End it in {file_format.suffix}.")
    if (choice.wide or choice.labels) and file_format not in (FORMATS["csv"], FORMATS["xlsx"]):
        flag = "--wide" if choice.wide else "--labels"
        raise InputError(f"{flag}: it is for time series in .csv or .xlsx. Leave it out.")
    if choice.grid and not file_format.wave_mod:
        raise InputError("--grid: it is for wavemod5, wavemod6 and wavemod7. Leave it out.")


def _split_into_files(
    selection: Selection, file_format: Format, output: Path
) -> dict[Path, Selection]:
    """Return the path of each file, with the part of the selection that goes into it."""
    if file_format.holds == "all":
        return {output: selection}
    if file_format.holds == "series" and not selection.site_dim:
        selection = select(selection.url, replace(selection.choice, points=["0,0"]))
    selection = replace(selection, is_series=file_format.holds == "series")
    data = selection.data
    dims = ["case", "member"]
    if selection.site_dim and (file_format.holds == "series" or selection.choice.points):
        dims.append(selection.site_dim)
    suffixes = {dim: _name_suffixes(dim, data[dim].values.tolist()) for dim in dims}
    if (count := math.prod(map(len, suffixes.values()))) > _MAX_FILES:
        raise InputError(f"this would make {count:,} files. Choose fewer with --member or --point.")
    parts = {}
    for position in itertools.product(*(range(len(choices)) for choices in suffixes.values())):
        indices = dict(zip(dims, position, strict=True))
        stem = output.stem + "".join(suffixes[dim][index] for dim, index in indices.items())
        part = data.isel({dim: slice(index, index + 1) for dim, index in indices.items()})
        path = output.with_name(stem + output.suffix)
        parts[path] = replace(selection, data=part, is_first_member=indices["member"] == 0)
    return parts


def _name_suffixes(dim: str, values: list[int | str]) -> list[str]:
    """Return what a file's name gains for each value along a dimension, such as "_member07"."""
    if len(values) == 1:
        return [""]
    if dim in ("case", "member"):
        digits = len(str(max(values)))
        return [f"_{dim}{value:0{digits}}" for value in values]
    # Names may hold slashes, or differ only in ways that a file system ignores.
    names = [re.sub(r"[^A-Za-z0-9.-]+", "_", str(value))[:_MAX_NAME_LENGTH] for value in values]
    if len({name.lower() for name in names}) == len(names):
        return [f"_{name}" for name in names]
    return [f"_{index}_{name}" for index, name in enumerate(names)]


def _move_into_place(draft: Path, path: Path, overwrite: bool) -> None:
    """Flush a finished draft to disk, and rename it to `path`."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if _must_stay(path, overwrite):
        raise InputError(f"{path} has appeared meanwhile, and is kept. Choose another name.")
    draft.replace(path)
