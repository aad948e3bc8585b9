"""What a current leaves of a directional spectrum, once it has blocked some waves."""

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.spectra.doppler import blocked_sector, shifted_wavenumber
from wavetasks.spectra.sea import Sea
from wavetasks.spectra.spreading import QUANTILE_LEVELS

_ARCS = 6  # the widest spreading, a wrapped normal of 180°, is tabulated over 4.75 turns


def open_levels(sea: Sea, freq: Floats) -> Floats:
    """Return the ranges of probability in each system's spreading whose headings are not blocked.

    The shape is (system, freq, range, 2). Ranges that are not needed are empty.
    """
    levels = np.zeros((len(sea.systems), len(freq), _ARCS, 2))
    levels[:, :, 0, 1] = 1
    start, stop = blocked_sector(freq, sea.water)
    (cells,) = np.nonzero(stop > start)
    if not len(cells):
        return levels
    open_arc = np.column_stack([stop, start + 2 * np.pi])
    for of_system, system in zip(levels, sea.systems, strict=True):
        table, rows = system.spreading.quantiles(freq[cells])
        for row, headings in enumerate(table):
            alike = cells[rows == row]
            first_turn = np.ceil((headings[0] - open_arc[alike, 1]) / (2 * np.pi))
            turns = first_turn[:, None] + np.arange(_ARCS)
            ends = open_arc[alike, None] + 2 * np.pi * turns[..., None]
            of_system[alike] = np.interp(ends, headings, QUANTILE_LEVELS)
    return levels


def open_shares(levels: Floats) -> Floats:
    """Return the share of energy that `open_levels` leaves; shape (system, freq)."""
    return np.asarray((levels[..., 1] - levels[..., 0]).sum(axis=-1))


def largest_wavenumber(sea: Sea, freq: Floats) -> Floats:
    """Return the wavenumber, in rad/m, of the waves that meet the current most nearly head on.

    Where all waves are blocked it is that of still water.
    """
    water, still_k, omega = sea.water, sea.water.wavenumber(freq), 2 * np.pi * freq
    _, stop = blocked_sector(freq, water)
    largest = np.full(len(freq), np.nan)
    for system, share in zip(sea.systems, open_shares(open_levels(sea, freq)), strict=True):
        table, rows = system.spreading.quantiles(freq)
        along = (np.exp(-1j * table) * water.current_at(0.0)).real
        heading = table[np.arange(len(table)), along.argmin(axis=1)][rows]
        heading = np.where(share < 1, stop, heading)
        k = shifted_wavenumber(still_k, omega, heading, water)
        largest = np.fmax(largest, np.where(share > 0, k, np.nan))
    return np.where(np.isnan(largest), still_k, largest)
