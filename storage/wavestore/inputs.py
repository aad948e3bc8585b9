"""The numbers from a recipe's input files, as objects that give back every bit."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from wavestore.npz import decode_arrays, encode_arrays
from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.reading import Reading
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

SPECTRA, TABLES = "target/measured.json", "target/tables.npz"
READINGS = "target/readings.json"


def encode_inputs(inputs: Inputs) -> dict[str, bytes]:
    """Return the content of each object, by key."""
    spectra = {system: _as_json(spectrum) for system, spectrum in inputs.spectra.items()}
    return {
        SPECTRA: json.dumps(spectra).encode(),
        TABLES: encode_arrays(inputs.to_arrays()),
        READINGS: json.dumps([asdict(reading) for reading in inputs.readings]).encode(),
    }


def decode_readings(content: bytes | None) -> tuple[Reading, ...]:
    """Return how the files were read. Earlier releases did not store that, and it may be lost."""
    try:
        return tuple(Reading(**entry) for entry in json.loads(content or b"[]"))
    except (ValueError, TypeError):
        return ()


def decode_inputs(spectra: bytes, tables: bytes) -> Inputs:
    """Undo `encode_inputs`. Damage raises ValueError, LookupError or TypeError."""
    return Inputs.from_arrays(decode_spectra(spectra), decode_arrays(tables))


def decode_spectra(content: bytes) -> dict[int, MeasuredSpectrum]:
    """Return the stored record of each wave system that came from a file."""
    return {int(system): _from_json(entry) for system, entry in json.loads(content).items()}


def _as_json(spectrum: MeasuredSpectrum) -> dict[str, Any]:
    moments = bins = None
    if spectrum.moments is not None:
        rows = np.ascontiguousarray(spectrum.moments, complex).view(float).tolist()
        moments = [[None if math.isnan(part) else part for part in row] for row in rows]
    if spectrum.bins:
        bins = {"edges": spectrum.bins.edges.tolist(), "shares": spectrum.bins.shares.tolist()}
    optional = {
        "depth": spectrum.depth,
        "site": spectrum.site,
        "notes": spectrum.notes,
        "bins": bins,
    }
    return {
        **{key: value for key, value in optional.items() if value},
        "time": spectrum.time,
        "freq": spectrum.freq.tolist(),
        "density": spectrum.density.tolist(),
        "moments": moments,
    }


def _from_json(entry: dict[str, Any]) -> MeasuredSpectrum:
    moments = bins = None
    if entry["moments"] is not None:
        moments = np.array(entry["moments"], float).view(complex)
    if stored := entry.get("bins"):
        bins = DirectionBins(np.array(stored["edges"], float), np.array(stored["shares"], float))
    return MeasuredSpectrum(
        np.array(entry["freq"], float),
        np.array(entry["density"], float),
        moments,
        entry["time"],
        bins,
        entry.get("depth"),
        entry.get("site", ""),
        tuple(entry.get("notes", ())),
    )
