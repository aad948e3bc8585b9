"""The records taken from input files, as JSON that gives back every bit."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum


def encode_measured(records: Mapping[int, MeasuredSpectrum]) -> bytes:
    return json.dumps({index: _encoded(record) for index, record in records.items()}).encode()


def _encoded(record: MeasuredSpectrum) -> dict[str, Any]:
    moments = None
    if record.moments is not None:
        rows = np.ascontiguousarray(record.moments, complex).view(float).tolist()
        moments = [[None if math.isnan(part) else part for part in row] for row in rows]
    extras = {"depth": record.depth, "site": record.site, "notes": record.notes}
    bins = record.bins and {
        "edges": record.bins.edges.tolist(),
        "shares": record.bins.shares.tolist(),
    }
    return {
        **{key: value for key, value in {**extras, "bins": bins}.items() if value},
        "time": record.time,
        "freq": record.freq.tolist(),
        "density": record.density.tolist(),
        "moments": moments,
    }


def decode_measured(content: bytes) -> dict[int, MeasuredSpectrum]:
    return {int(index): _decoded(record) for index, record in json.loads(content).items()}


def _decoded(record: dict[str, Any]) -> MeasuredSpectrum:
    bins = record.get("bins")
    return MeasuredSpectrum(
        np.array(record["freq"], float),
        np.array(record["density"], float),
        None if record["moments"] is None else np.array(record["moments"], float).view(complex),
        record["time"],
        bins and DirectionBins(np.array(bins["edges"], float), np.array(bins["shares"], float)),
        record.get("depth"),
        record.get("site", ""),
        tuple(record.get("notes", ())),
    )
