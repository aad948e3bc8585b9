"""The directional spectra that WAVEWATCH III writes as text.

wavespectra is not used, because it fails on western longitudes and on several stations.
"""

import re
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.model_text import LineReader

# The fields of a station have fixed widths, so they may touch, as in "45.00-125.00".
_STATION_FIELD = re.compile(r"-?\d*\.\d\d?|-?\d+")


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectra, position and depth of every station at every time."""
    reader = LineReader(text, path)
    n_freq, n_dir, n_sites = _read_sizes(reader)
    freq, to_radians = np.split(reader.read_numbers(n_freq + n_dir), [n_freq])
    times: list[datetime] = []
    names = []
    stations = []
    spectra = []
    while not times or not reader.at_end:
        times.append(reader.read_time())
        for _ in range(n_sites):
            _, name, fields = reader.read_line().split("'", 2)
            names.append(name.strip())
            stations.append(reader.parse_numbers(_STATION_FIELD.findall(fields)[:3]))
            spectra.append(reader.read_numbers(n_freq * n_dir))
    site_names = names[:n_sites]
    if names != site_names * len(times):
        raise InputError(f"{path}: its stations change from one time to the next. Split the file.")
    latitude, longitude, depth = np.reshape(np.transpose(stations), (3, len(times), n_sites))
    per_radian = np.reshape(spectra, (len(times), n_sites, n_dir, n_freq))
    return xr.Dataset(
        {
            "lat": (("time", "site"), latitude),
            "lon": (("time", "site"), longitude),
            "dpt": (("time", "site"), depth),
            "efth": (("time", "site", "dir", "freq"), per_radian * (np.pi / 180)),
        },
        {"time": times, "site": site_names, "freq": freq, "dir": np.degrees(to_radians) + 180},
    )


def _read_sizes(reader: LineReader) -> list[int]:
    """Return the numbers of frequencies, directions and stations, which follow the quoted title."""
    words = reader.read_line().split("'")[2].split()
    sizes: list[int] = reader.parse_numbers(words).astype(int).tolist()
    if len(sizes) != 3 or sizes[1] < 2:
        raise reader.error("not a file of 2-D spectra. Write it with ww3_outp, type 1, subtype 3")
    return sizes


FORMAT = text_format("WAVEWATCH III text", r"\A\s*'WAVEWATCH III SPECTRA'", _parse)
