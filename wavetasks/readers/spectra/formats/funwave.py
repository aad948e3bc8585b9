"""The wavemaker files of FUNWAVE: amplitudes on a grid of frequency and direction, or in a list.

After the counts and the peak period come frequencies, Cartesian directions, amplitudes and perhaps
phases. FUNWAVE reads them as a stream, so they may be wrapped over lines in any way.
"""

import itertools
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.amplitudes import spectrum_of_waves
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.vocabulary.waves import SENSES, as_from_direction


def _leading_numbers(line: str) -> list[float]:
    """Return the numbers of a line, up to its comment."""
    words = itertools.takewhile(is_number, line.replace(",", " ").split())
    return [float(word.lower().replace("d", "e")) for word in words]


def parse_waves(text: str, path: Path) -> tuple[Floats, Floats, Floats, Floats | None]:
    """Return each wave's frequency in Hz, amplitude in m, direction and any phase in degrees."""
    counts, _, *lines = filter(None, map(_leading_numbers, text.split("\n")))
    values = np.concatenate(lines)
    n_freq, n_dir = int(counts[0]), int(counts[:2][-1])
    n_waves = n_freq * n_dir if len(counts) > 1 else n_freq
    freq, directions, rest = np.split(values, [n_freq, n_freq + n_dir])
    if len(rest) not in (n_waves, 2 * n_waves):
        raise InputError(
            f"{path}: {len(rest):,} numbers follow its directions, where {n_waves:,} amplitudes "
            "belong, and perhaps as many phases. Check its counts, and that it is whole."
        )
    if len(counts) > 1:
        freq, directions = (axis.ravel() for axis in np.meshgrid(freq, directions))
    reading = reading_of(path)
    reading.used |= {
        "Freq": "frequency, in Hz",
        "Dire": "direction, in deg",
        "Amp": "wave amplitude, in m",
    }
    reading.facts["directions"] = f"{SENSES['cartesian']}, with x to the east"
    if not np.isfinite(values).all():
        raise InputError(f"{path}: one of its numbers is not finite. Correct it.")
    return freq, rest[:n_waves], directions, rest[n_waves:] if len(rest) > n_waves else None


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectrum that has the energy of the file's waves."""
    freq, amplitude, directions, _ = parse_waves(text, path)
    return spectrum_of_waves(freq, amplitude, as_from_direction(directions, "cartesian"), path)


FORMAT = text_format("FUNWAVE wavemaker", r"\A\s*\d.*NumFreq", _parse)
