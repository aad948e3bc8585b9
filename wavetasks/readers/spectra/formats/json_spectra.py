"""Spectra in JSON: a Dataset that wavespectra wrote, or the data of a Spotter buoy."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.spectra.directions import FOURIER_COEFFICIENTS, moments_from_fourier
from wavetasks.readers.spectra.format import text_format
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra


def _parse(text: str, path: Path) -> xr.Dataset:
    """Return the spectra in either kind of JSON."""
    content = json.loads(text)
    if "data_vars" in content:
        return read_with_wavespectra("json", text)
    return _parse_spotter(content.get("data", content), path)


def _parse_spotter(data: dict[str, Any], path: Path) -> xr.Dataset:
    """Return the frequency spectra of a Spotter, with their moments."""
    spectra = data.get("frequencyData")
    if not spectra:
        raise InputError(
            f"{path}: JSON without spectra. From a Spotter, fetch it with includeFrequencyData."
        )
    # wavespectra takes the times of the spectra from "waves".
    if len(data.get("waves", ())) != len(spectra):
        data["waves"] = [{"timestamp": spectrum["timestamp"]} for spectrum in spectra]
    text = json.dumps({"data": data})
    dataset = read_with_wavespectra("spotter", text, "copy.json", dd=None).astype(float)
    coefficients = [dataset[name] for name in FOURIER_COEFFICIENTS]
    return dataset.assign(moments_from_fourier(coefficients, "cartesian"))


FORMAT = text_format("Spotter or wavespectra JSON", r"\A\s*\{", _parse)
