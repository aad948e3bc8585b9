"""The curves that a report shows of a case, from one sample of it."""

from functools import lru_cache
from typing import Any

import numpy as np

from wavetasks.estimators import curves
from wavetasks.estimators.curves import Curves
from wavetasks.estimators.welch import Welch
from wavetasks.numerics.geometry import Sites
from wavetasks.spectra.case import JointCase, SeaCase
from wavetasks.spectra.sea import direction_moments
from wavetasks.validation.probes import ProbePairs
from wavetasks.validation.sample import BlockValues, Sample
from wavetasks.validation.theory.bispectrum import triad_theory
from wavetasks.validation.theory.channels import processes_of
from wavetasks.validation.theory.cross_spectrum import matrix_theory
from wavetasks.validation.theory.spectrum import welch_theory
from wavetasks.waves.coherence import pair_coherence
from wavetasks.waves.distributions import forristall_crests, naess_heights

_SHOWN_CHANNELS = 8
_SHOWN_POINT_HEIGHTS = 32  # chosen: a profile from named points has at most this many
# Chosen: a response's spectrum has a quarter to an eighth of the record in a segment, to resolve
# slow drift, but no fewer and no more samples than these.
_RESPONSE_SEGMENT_RANGE = (32, 4096)
_LONG_CRESTED = 0.995  # the magnitude of the mean of exp(i heading)


def is_shown(sample: Sample) -> bool:
    """Return whether a sample is drawn: the first group of the first, middle or last case."""
    count = len(sample.ensemble.cases)
    return sample.group == 0 and sample.case.index in (0, count // 2, count - 1)


def report_curves(sample: Sample) -> Curves:
    """Return curves that add up over the samples of a case."""
    total = Curves()
    if sample.region.member.start == 0 and sample.region.time.start == 0:
        total += _snapshot(sample)
    if sample.by_channel and sample.channel_welch:
        total += _channels(sample, sample.channel_welch)
    elif sample.is_long_record and sample.welch and sample.triad_welch:
        total += _spectrum(sample, sample.welch) + _single_waves(sample)
        total += _bispectrum(sample, sample.triad_welch)
        if sample.probes.pairs:
            total += _pair(sample, sample.welch)
    elif sample.is_evolving and sample.welch and sample.triad_welch:
        total += _spectrum_beside_theory(sample, sample.welch) + _single_waves(sample)
        total += _bispectrum(sample, sample.triad_welch)
    return total + _response_spectra(sample)


def profile_curves(sample: Sample, values: BlockValues) -> Curves:
    """Return one layer's part of the sums and extremes of its variable at each height.

    They are taken at the first probe of a grid, or else at the first point of each height. The
    lowest value is kept as the largest `drop` below zero.
    """
    sites, region, (name, level, _) = sample.ensemble.sites, values.region, values.layer
    variable = sample.ensemble.variables[name]
    if not variable.submerged or variable.is_flag:
        return Curves()
    if level is None:
        heights, columns = _point_heights(sites)
        places = [(row, 0, column) for row, column in enumerate(columns)]
        label = "the first point at each height"
    else:
        y, x = int(sample.probes.y[0]), int(sample.probes.x[0])
        heights, places, label = sites.heights, [(level, y, x)], sites.label(y, x)
    places = [(row, y, x) for row, y, x in places if y in region.y and x in region.x]
    if len(heights) < 2 or not places:
        return Curves()

    sums, ends = np.zeros((3, len(heights))), np.full((2, len(heights)), -np.inf)
    for row, y, x in places:
        series = values.stored[..., y - region.y.start, x - region.x.start].astype(float).ravel()
        sums[:, row] = len(series), series.sum(), series @ series
        ends[:, row] = series.max(), -series.min()
    return Curves(
        {f"profile_sums/{name}": sums},  # the count, the sum and the sum of squares
        {"profile_z": heights, "profile_label": label},
        {f"profile_highest/{name}": ends[0], f"profile_drop/{name}": ends[1]},
    )


@lru_cache(maxsize=1)
def _point_heights(sites: Sites) -> tuple[tuple[float, ...], list[int]]:
    """Return distinct heights of the points, spread over their range, and the first at each."""
    heights, columns = np.unique(sites.heights, return_index=True)
    count = min(len(heights), _SHOWN_POINT_HEIGHTS)
    chosen = np.linspace(0, len(heights) - 1, count).round().astype(int)
    return tuple(heights[chosen].tolist()), columns[chosen].tolist()


def _response_spectra(sample: Sample) -> Curves:
    """Return the spectrum of each response at the first probe, less the mean of each record."""
    shortest, longest = _RESPONSE_SEGMENT_RANGE
    segment = min(longest, 2 ** max(0, sample.record_samples.bit_length() - 3))
    total = Curves()
    for (name, probe), series in sample.responses.items():
        if probe == 0 and segment >= shortest:
            welch = Welch(segment, sample.case.lattice.step)
            sums = curves.spectrum_curves(series - series.mean(axis=1, keepdims=True), welch)
            label = sample.ensemble.sites.label(0, sample.probes.x[0])
            total += Curves(
                {f"response_{key}/{name}": value for key, value in sums.measured.items()},
                {"response_freq": welch.freq, "response_label": label},
            )
    return total


def _snapshot(sample: Sample) -> Curves:
    """Return the first frame of member 0, and its series around its highest crest."""
    sites, region, step = sample.ensemble.sites, sample.region, sample.case.lattice.step
    shown = curves.around_highest(sample.first_series, step, sample.case.peak)
    site = sites.label(sample.probes.y[0], sample.probes.x[0])
    given: dict[str, Any] = {
        "site_label": site,
        "series": sample.first_series[shown],
        "series_time": shown * step,
        "series_label": f"member 0 at {site}",
    }
    if isinstance(sample.case, JointCase):
        given["units"] = sample.case.cross_spectrum.units[0]
    if sites.kind == "grid" and sample.first_frame.size > 1:
        x, y = sites.column_x[region.x], sites.row_y[region.y]
        given |= {"surface": sample.first_frame, "surface_x": x, "surface_y": y}
    return Curves(given=given)


def _spectrum(sample: Sample, welch: Welch) -> Curves:
    theory = welch_theory(sample.target, welch, sample.rounding_variance())
    _, expectation = theory.spectrum
    low, high = expectation.limits(sample.records, sample.neg_log_alpha)
    given = {
        "spectrum_low": low[: theory.top_bin].clip(0),
        "spectrum_high": high[: theory.top_bin],
        "spectrum_target": theory.smoothed / welch.bin_width,
    }
    return curves.spectrum_curves(sample.series[:, 0], welch) + Curves(given=given)


def _spectrum_beside_theory(sample: Sample, welch: Welch) -> Curves:
    """Return the spectrum with the first and second order of its start, and with no limits."""
    theory = welch_theory(sample.target, welch, sample.rounding_variance())
    given = {
        "spectrum_linear": theory.auto_gain @ sample.target.linear / welch.bin_width,
        "spectrum_target": theory.smoothed / welch.bin_width,
    }
    return curves.spectrum_curves(sample.series[:, 0], welch) + Curves(given=given)


def _bispectrum(sample: Sample, welch: Welch) -> Curves:
    theory = triad_theory(sample.target, welch)
    measured = curves.bispectrum_curves(sample.series[:, 0], theory.estimator)
    return measured + Curves(given={"triad_target": theory.expected})


def _mean_phasor(case: SeaCase) -> complex:
    """Return the mean of exp(i heading), weighted by energy."""
    return complex(case.energy @ direction_moments(case.sea, case.lattice, 1)[:, 1] / case.variance)


def _pair(sample: Sample, welch: Welch) -> Curves:
    """Return the coherence of the pair whose phase tells most: the one along the waves."""
    case, target, heading = sample.sea, sample.target, np.angle(_mean_phasor(sample.sea))

    def preference(pairs: ProbePairs) -> float:
        alignment = abs(np.cos(np.arctan2(pairs.lag_y, pairs.lag_x) - heading)).round(6)
        return float(alignment - 1 if "seam" in pairs.label else alignment)

    pairs = max(sample.probes.pairs, key=preference)
    theory = welch_theory(target, welch, sample.rounding_variance())
    cross = target.padded(pair_coherence(case, pairs.lag_x, pairs.lag_y)) * target.linear
    smoothed = theory.auto_gain @ cross.real - 1j * (theory.quadrature_gain @ cross.imag)
    linear = theory.auto_gain @ target.linear
    # Where bound waves or leakage dominate, the first-order target says nothing.
    known = (linear > 0.9 * theory.smoothed) & (linear > 1e-4 * linear.max())
    given = {"pair_target": np.where(known, smoothed / np.maximum(linear, 1e-300), np.nan)}
    first, second = sample.series[:, pairs.first[0]], sample.series[:, pairs.second[0]]
    return curves.pair_curves(first, second, welch, pairs.label) + Curves(given=given)


def _single_waves(sample: Sample) -> Curves:
    case, water = sample.sea, sample.sea.water
    hs, t1 = 4 * sample.target.variance**0.5, case.variance / float(case.energy @ case.lattice.freq)
    levels, long_crests = curves.HS_FRACTIONS * hs, abs(_mean_phasor(case)) > _LONG_CRESTED
    given = {
        "crest_target": forristall_crests(
            levels, hs, t1, water.depth, long_crests=long_crests, gravity=water.gravity
        ),
        "height_target": naess_heights(levels, hs, case.lattice.freq, case.energy),
    }
    return curves.wave_curves(sample.series[:, 0], case.lattice.step, hs) + Curves(given=given)


def _channels(sample: Sample, welch: Welch) -> Curves:
    """Return the first channel and the first pair in full, and the spectra of a few more."""
    processes = processes_of(sample.ensemble, sample.case, welch)
    process = next(process for process in processes if process.columns[0] == 0)
    theory = matrix_theory(process, welch, sample.record_samples, (sample.rounding_variance(),))
    density = theory.level / welch.bin_width
    low, high = theory.spectrum.limits(sample.records, sample.neg_log_alpha)
    given = {
        "spectrum_low": (low[: len(density)] * density[:, 0]).clip(0),
        "spectrum_high": high[: len(density)] * density[:, 0],
        "spectrum_target": theory.smoothed[:, 0, 0].real / welch.bin_width,
    }
    first = sample.series[:, 0]
    total = curves.spectrum_curves(first, welch) + Curves(given=given)
    total += curves.wave_curves(first, welch.step, 4 * process.variance[0] ** 0.5)
    if len(process.columns) == 1:
        return total

    second = sample.series[:, process.columns[1]]
    total += curves.pair_curves(first, second, welch, " and ".join(process.names[:2]))
    spectra = [
        curves.spectrum_curves(sample.series[:, column], welch).measured["spectrum"]
        for column in process.columns[:_SHOWN_CHANNELS]
    ]
    given = {
        "pair_target": theory.smoothed[:, 0, 1] / np.sqrt(theory.level[:, :2].prod(axis=1)),
        "channel_targets": (density * theory.bins.mean)[:, :_SHOWN_CHANNELS].T,
        "channel_names": np.array(process.names[:_SHOWN_CHANNELS]),
    }
    return total + Curves({"channel_spectra": np.array(spectra)}, given)
