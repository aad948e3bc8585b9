"""The files of buoys and other tools that wavespectra reads, each with the guard that it needs."""

import json
import re
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.spectra.convention import noted
from wavetasks.readers.spectra.directions import (
    bin_edges,
    distinct_directions,
    of_cartesian,
    of_compass,
)
from wavetasks.readers.spectra.formats.wavespectra import read_copy, wavespectra_reader

_DATAWELL_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\dh\d\d")


def read_datawell(text: str, path: Path) -> xr.Dataset:
    """The time is in the file's name or nowhere."""
    stamp = _DATAWELL_TIME.search(path.name)
    name = f"buoy}}{stamp[0] if stamp else '2000-01-01T00h00'}Z.spt"
    dataset = read_copy("datawell", text.lstrip(), name, dd=None)
    found = 4 * np.sqrt(dataset["efth"].values[0] @ np.gradient(dataset["freq"].values))
    if abs(found - (stated := dataset["hs"].item())) > 0.01 + 0.03 * stated:
        raise InputError(
            f"{path}: its header says Hs {stated:.2f} m, but its rows hold {found:.2f} m, so it is "
            "damaged or cut short. Fetch it again."
        )
    return dataset if stamp else dataset.drop_vars("time")


def read_triaxys(text: str, path: Path) -> xr.Dataset:
    if not re.search(r"TYPE\s*=\s*(NON-)?DIRECTIONAL SPECTRUM", text[:2000]):
        raise InputError(f"{path}: a TRIAXYS report, but no spectrum. Give its DIRSPEC file.")
    if text.count("TRIAXYS BUOY") > 1:
        raise InputError(f"{path}: several TRIAXYS reports in one file. Split it.")
    return read_copy("triaxys", re.sub(r"\n\s*\n", "\n", text))


def read_json(text: str, path: Path) -> xr.Dataset:
    content = json.loads(text)
    if "data_vars" in content:
        return read_copy("json", text)
    data = content.get("data", content)
    if not (spectra := data.get("frequencyData")):
        raise InputError(
            f"{path}: JSON without spectra. From a Spotter, fetch it with includeFrequencyData."
        )
    if len(data.get("waves", ())) != len(spectra):  # wavespectra takes its times from there
        data["waves"] = [{"timestamp": each["timestamp"]} for each in spectra]
    dataset = read_copy("spotter", json.dumps({"data": data}), "copy.json", dd=None).astype(float)
    return dataset.assign(of_cartesian(*(dataset[name] for name in ("a1", "b1", "a2", "b2"))))


def read_obscape(text: str, path: Path) -> xr.Dataset:
    dataset = read_copy("obscape", text)
    position = {"lat": "Latitude [deg]", "lon": "Longitude [deg]"}
    return dataset.assign(
        {name: float(dataset.attrs[key]) for name, key in position.items() if key in dataset.attrs}
    )


def read_octopus(text: str, path: Path) -> xr.Dataset:
    """wavespectra reads the first site alone, and drops the depth."""
    parts = [part for part in re.split(r"(?m)^(?=.*\nnfreqs,)", text) if part.strip()]
    sites = [read_copy("octopus", part.rstrip() + "\n\n") for part in parts]
    depths = [float(part.split("\n")[6].split(",")[1]) for part in parts]
    dataset = xr.concat(sites, "site", join="exact").drop_vars("site")
    return dataset.assign(dpt=("site", depths))


def read_funwave(text: str, path: Path) -> xr.Dataset:
    one_list = not re.match(r"\s*\d+\s+\d+", text)
    dataset = read_copy("funwave_new" if one_list else "funwave", text)
    if "dir" in dataset.dims:
        # It divides the amplitudes by the first step in direction, even across north.
        dataset = _as_energy_per_bin(dataset)
    return dataset


def _as_energy_per_bin(dataset: xr.Dataset) -> xr.Dataset:
    centres, kept = distinct_directions(dataset["dir"].values)
    widths = xr.DataArray(np.diff(bin_edges(centres)).ravel(), dims="dir")
    return xr.Dataset({"efth": dataset["efth"].isel(dir=kept) * dataset["efth"].spec.dd / widths})


def read_awac(text: str, path: Path) -> xr.Dataset:
    """From wavespectra's parser, since its reader stretches the frequencies and takes -9 for a
    coefficient. Energy is scaled to the instrument's Hm0, as there."""
    lines = [line.strip() for line in text.split("\n")]
    start, step = map(float, next(x for x in lines if x.startswith("$PNORE")).split(",")[4:6])
    rows = wavespectra_reader("awac", "parse_awac_nmea")(lines)
    whole = [row for row in rows if all(each is not None for each in row)]
    stamps, _, a1, a2, b1, b2, density, hs = zip(*whole, strict=True)
    energy = np.where(np.array(density) < 0, np.nan, density)
    energy *= (np.where(np.array(hs) < 0, np.nan, hs) ** 2 / (16 * step * energy.sum(1)))[:, None]
    parts = [_held(np.array(each), energy.shape[1]) for each in (a1, b1, a2, b2)]
    efth, *coefficients = (xr.DataArray(each, dims=("time", "freq")) for each in (energy, *parts))
    axes = {
        "time": [datetime.strptime(stamp, "%m%d%y%H%M%S") for stamp in stamps],
        "freq": start + step * np.arange(energy.shape[1]),
    }
    dataset = xr.Dataset({"efth": efth, **of_compass(*coefficients)}, axes)
    return noted(dataset, "waves too short for the AWAC to resolve keep the last known directions.")


def _held(coefficients: Floats, count: int) -> Floats:
    known = np.abs(coefficients) <= 1
    last = np.maximum.accumulate(np.where(known, np.arange(known.shape[1]), 0), axis=1)
    held = np.take_along_axis(np.where(known, coefficients, np.nan), last, axis=1)
    return np.asarray(held[:, np.minimum(np.arange(count), known.shape[1] - 1)])
