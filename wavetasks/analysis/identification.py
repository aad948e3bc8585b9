"""The transfer functions from one channel of a record to another, and tables of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wavetasks.analysis.channel import Channel
from wavetasks.errors import InputError
from wavetasks.estimators.record_spectrum import stretches
from wavetasks.estimators.transfer import (
    FEWEST_SEGMENTS,
    Estimated,
    Transfer,
    identify,
    segment_count,
)

# All chosen.
_SEGMENT_PERIODS, _LEAST_SEGMENT = 13, 32
_MOST_SKEWNESS = 0.1
_CLEAR = 0.5  # the largest relative error at which a QTF says anything
_SIGNATURE = "# Identified by wavetasks. A positive phase is a lead."


@dataclass(frozen=True, eq=False)
class Identification:
    """The transfer functions between two channels."""

    input: Channel
    response: Channel
    transfer: Transfer

    @property
    def qtfs(self) -> dict[str, Estimated]:
        both = {"sum": self.transfer.sum, "difference": self.transfer.difference}
        return {name: qtf for name, qtf in both.items() if qtf}

    def warnings(self) -> Iterator[str]:
        """Yield the reasons to doubt the estimates."""
        if abs(skewness := self.input.moments()["skewness"] or 0) > _MOST_SKEWNESS:
            yield (
                f"{self.input.name} has a skewness of {skewness:.2f}. The QTFs assume a Gaussian "
                "input, and its own bound waves bias them."
            )
        if not self.qtfs:
            yield "There are no QTFs: the sampling is too coarse, or the input too narrow."
        for name, qtf in self.qtfs.items():
            if _relative_error(qtf) > _CLEAR:
                yield f"The {name} QTF is mostly noise. It is small, or needs a longer record."

    def as_json(self) -> dict[str, Any]:
        """Return the estimates as JSON values. A QTF has a row for each first frequency."""
        estimates = {"transfer": self.transfer.linear, **self.qtfs}
        found: dict[str, Any] = dict.fromkeys(("transfer", "sum", "difference"))
        for name, estimate in estimates.items():
            found[name] = {
                "freq": estimate.freq.tolist(),
                "re": estimate.values.real.tolist(),
                "im": estimate.values.imag.tolist(),
                "error": estimate.errors.tolist(),
                "relative_error": _relative_error(estimate),
            }
        found["transfer"]["coherence"] = self.transfer.coherence.tolist()
        return {"input": self.input.name, "response": self.response.name, **found}


def _relative_error(estimate: Estimated) -> float:
    return float(np.linalg.norm(estimate.errors) / (np.linalg.norm(estimate.values) or 1))


def identify_channels(source: Channel, response: Channel) -> Identification:
    """Return the transfer functions from one channel to another.

    Raises:
        InputError: The input has no waves, or the two have too little time in common.
    """
    if source.name == response.name or not source.spectrum:
        raise InputError(
            f"--input {source.name}: give a channel of waves, other than the response."
        )
    samples = _SEGMENT_PERIODS / (source.spectrum.peak * source.step)
    segment = max(_LEAST_SEGMENT, 4 * math.ceil(samples / 4))
    both = np.column_stack([source.series, response.series])
    parts = [both[stretch].T for stretch in stretches(both, segment)]
    if segment_count([part.shape[1] for part in parts], segment) < FEWEST_SEGMENTS:
        raise InputError(
            f"{source.name} and {response.name} have too little time in common without gaps. "
            f"Give at least {5 * segment * source.step:,.0f} s."
        )
    return Identification(source, response, identify(parts, segment, source.step))


def save_tables(found: Identification, stem: Path) -> list[Path]:
    """Write the RAO and any QTF as tables that a recipe reads, and return their paths.

    Raises:
        InputError: The input is no elevation, or a file is in the way and is no such table.
    """
    if found.input.unit not in ("m", ""):
        raise InputError(
            f"--tables: a recipe drives them by the elevation, and {found.input.name} is in "
            f"{found.input.unit}. Give another --input."
        )
    unit, linear = found.response.unit or "m", found.transfer.linear
    # A unit comes from the user's file, and must stay within one cell of the header.
    unit = "".join(each for each in unit if each.isalnum() or each in " /^*.-°²")
    tables = {
        "rao": {
            "frequency_hz": linear.freq,
            f"amplitude ({unit}/m)": np.abs(linear.values),
            "phase_deg": np.degrees(np.angle(linear.values)),
        }
    }
    for name, qtf in found.qtfs.items():
        first, second = np.meshgrid(qtf.freq, qtf.freq, indexing="ij")
        columns = tables.setdefault("qtf", {"f1_hz": first.ravel(), "f2_hz": second.ravel()})
        columns[f"{name}_re ({unit}/m2)"] = qtf.values.real.ravel()
        columns[f"{name}_im ({unit}/m2)"] = qtf.values.imag.ravel()
    stem = stem.with_suffix("") if stem.suffix.lower() == ".csv" else stem
    paths = [Path(f"{stem}_{kind}.csv") for kind in tables]
    try:
        for path in paths:
            if path.exists() and not path.read_bytes().startswith(_SIGNATURE.encode()):
                raise InputError(f"{path} exists and is no identified table. Give other --tables.")
        for path, columns in zip(paths, tables.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            header, rows = (
                f"{_SIGNATURE}\n{','.join(columns)}",
                np.column_stack([*columns.values()]),
            )
            np.savetxt(path, rows, "%.9g", ",", header=header, comments="", encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Give other --tables.") from None
    return paths
