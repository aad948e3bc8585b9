"""The elevation of one member at one point, for WEC-Sim."""

from pathlib import Path

import numpy as np
from scipy.io import savemat

from wavestore.exports.selection import Selection
from wavestore.exports.tables import stored_elevation


def write_wec_sim(selection: Selection, path: Path) -> list[str]:
    """Write one elevation series as WEC-Sim's `etaData`, and return notes for the user."""
    elevation = stored_elevation(selection)
    time = np.arange(len(elevation)) * selection.step
    with path.open("wb") as file:
        savemat(file, {"etaData": np.column_stack([time, elevation])})
    return [f"In WEC-Sim, use waveClass('elevationImport'), with endTime {time[-1]:.12g} or less."]
