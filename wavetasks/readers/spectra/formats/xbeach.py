"""XBeach's `vardens` files: a list of frequencies, a list of Cartesian directions, and a matrix."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.format import Source, text_format
from wavetasks.readers.spectra.model_text import LineReader
from wavetasks.readers.vocabulary.waves import SENSES, as_from_direction

_NAME = "XBeach vardens"
_MAX_AXIS_LINES = 10_000


def _recognizes(source: Source) -> bool:
    """Return whether a text starts with two lists, each under its length, a number a line."""
    if not source.has_signature(r"\A\s*\d+ *\n"):
        return False
    lines = [line.split() for line in source.text.split("\n", _MAX_AXIS_LINES) if line.strip()]
    end = 0
    for _ in ("frequencies", "directions"):
        if end >= len(lines) or len(lines[end]) != 1 or not lines[end][0].isdecimal():
            return False
        end += 1 + int(lines[end][0][:9])
    return end < len(lines) and len(lines[end]) > 1


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the one directional spectrum, in which a line belongs to a frequency."""
    reader, reading = LineReader(text, path), reading_of(path)
    freq, directions = reader.read_list(), reader.read_list()
    rows = []
    while not reader.at_end:
        rows.append(reader.parse_numbers(reader.read_line().split()))
    shape = len(rows), *{len(row) for row in rows}
    if shape not in ((len(freq), len(directions)), (len(directions), len(freq))):
        raise reader.error(
            f"{len(freq)} lines of {len(directions)} densities belong here. Correct the matrix"
        )
    density = np.array(rows)
    if shape != (len(freq), len(directions)):
        density = density.T
        reading.assume(
            "it has a line for each direction, where XBeach reads one for each frequency."
        )
    reading.used["matrix"] = "variance density, in m2/Hz/deg"
    reading.facts["directions"] = f"{SENSES['cartesian']}, with x to the east"
    axes = {"freq": freq, "dir": as_from_direction(directions, "cartesian")}
    return xr.Dataset({"efth": (("freq", "dir"), density)}, axes)


FORMAT = replace(text_format(_NAME, "", _parse), recognizes=_recognizes)
