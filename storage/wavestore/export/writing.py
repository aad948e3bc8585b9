"""Chooses the format and the files, and lets them appear whole or not at all."""

import itertools
import math
import os
import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wavestore.export import animation, netcdf, solvers, tables
from wavestore.export.selection import Choice, Selection, select
from wavetasks.errors import InputError
from wavetasks.text import spelt_as, suggestion

_MAX_FILES = 100_000


class Format(NamedTuple):
    suffix: str
    write: Callable[[Selection, Path], list[str]]  # returns what the user should know
    holds: str  # in one file: "all", one "member" or one "series"


FORMATS = {
    "netcdf": Format(".nc", netcdf.write_netcdf, "all"),
    "csv": Format(".csv", tables.write_series, "all"),
    "components": Format(".csv", tables.write_components, "all"),
    "wavemod5": Format(".Elev", solvers.write_wavemod5, "series"),
    "wavemod7": Format(".Comp", solvers.write_wavemod7, "member"),
    "wec-sim": Format(".mat", solvers.write_wec_sim, "series"),
    "gif": Format(".gif", animation.write_gif, "member"),
}


class Exported(NamedTuple):
    paths: list[Path]
    notes: list[str]


def export(
    url: str, output: Path, choice: Choice, kind: str | None = None, *, overwrite: bool = False
) -> Exported:
    form = _format(kind, output)
    if output.is_dir():
        raise InputError(f"{output} is a folder. Name a file, such as sea{form.suffix}.")
    if form.suffix == ".Elev" and output.suffix != ".Elev":  # SeaState adds it, in this spelling
        output = output.with_name(re.sub(r"(?i)(\.elev)?$", ".Elev", output.name, count=1))
    parts = _parts(select(url, choice), form, output)
    for path in parts:
        if path.is_dir() or (os.path.lexists(path) and not overwrite):
            raise InputError(f"{path} exists. Choose another name, or pass --overwrite.")
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".export-", dir=output.parent) as folder:
            drafts = {path: Path(folder, path.name) for path in parts}
            notes = [note for path in parts for note in form.write(parts[path], drafts[path])]
            for path, draft in drafts.items():
                _put_in_place(draft, path, overwrite)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{output}: cannot be written ({cause}). Choose another place.") from None
    return Exported(list(parts), list(dict.fromkeys(notes)))


def _format(kind: str | None, output: Path) -> Format:
    if kind is None:
        for form in FORMATS.values():
            if form.suffix.lower() == output.suffix.lower():
                return form
        suffixes = ", ".join(dict.fromkeys(form.suffix for form in FORMATS.values()))
        raise InputError(
            f"{output}: its format is unknown. End it in {suffixes}, or give --format."
        )
    if (name := spelt_as(kind, FORMATS)) not in FORMATS:
        raise InputError(f"--format {kind}: unknown. {suggestion(kind, FORMATS)}.")
    return FORMATS[name]


def _parts(selection: Selection, form: Format, output: Path) -> dict[Path, Selection]:
    """What goes into each file. A name gains the case, member or point where several are chosen."""
    if form.holds == "all":
        return {output: selection}
    if form.holds == "series" and not selection.site_dim:
        selection = select(selection.url, replace(selection.choice, points=["0,0"]))
    data, dims = selection.data, ["case", "member"]
    if selection.site_dim and (form.holds == "series" or selection.choice.points):
        dims.append(selection.site_dim)
    labels = {dim: _labels(dim, data[dim].values.tolist()) for dim in dims}
    if (count := math.prod(map(len, labels.values()))) > _MAX_FILES:
        raise InputError(f"this would make {count:,} files. Choose fewer with --member or --point.")
    parts = {}
    for places in itertools.product(*(range(len(each)) for each in labels.values())):
        at = dict(zip(dims, places, strict=True))
        stem = output.stem + "".join(labels[dim][place] for dim, place in at.items())
        one = data.isel({dim: slice(place, place + 1) for dim, place in at.items()})
        parts[output.with_name(stem + output.suffix)] = replace(selection, data=one)
    return parts


def _labels(dim: str, values: list[int | str]) -> list[str]:
    if len(values) == 1:
        return [""]
    if dim in ("case", "member"):
        return [f"_{dim}{value:0{len(str(max(values)))}}" for value in values]
    # Names may hold slashes, or differ only in ways that a file system ignores.
    safe = [re.sub(r"[^A-Za-z0-9.-]+", "_", str(value))[:60] for value in values]
    distinct = len({each.lower() for each in safe}) == len(safe)
    return [f"_{name}" if distinct else f"_{place}_{name}" for place, name in enumerate(safe)]


def _put_in_place(draft: Path, path: Path, overwrite: bool) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} has appeared meanwhile, and is kept. Choose another name.")
    draft.replace(path)
