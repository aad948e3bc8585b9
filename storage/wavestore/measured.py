"""The records taken from input files, as JSON that gives back every bit."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wavetasks.inputs.measured import MeasuredSpectrum


def encode_measured(records: Mapping[int, MeasuredSpectrum]) -> bytes:
    return json.dumps({index: _encoded(record) for index, record in records.items()}).encode()


def _encoded(record: MeasuredSpectrum) -> dict[str, Any]:
    moments = None
    if record.moments is not None:
        rows = np.ascontiguousarray(record.moments, complex).view(float).tolist()
        moments = [[None if math.isnan(part) else part for part in row] for row in rows]
    return {
        "time": record.time,
        "freq": record.freq.tolist(),
        "density": record.density.tolist(),
        "moments": moments,
    }


def decode_measured(content: bytes) -> dict[int, MeasuredSpectrum]:
    return {
        int(index): MeasuredSpectrum(
            np.array(record["freq"], float),
            np.array(record["density"], float),
            None if record["moments"] is None else np.array(record["moments"], float).view(complex),
            record["time"],
        )
        for index, record in json.loads(content).items()
    }
