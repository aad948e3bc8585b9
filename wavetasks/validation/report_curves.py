"""The curves that a report shows of a case, from one sample of it."""

import numpy as np

from wavetasks.estimators import curves
from wavetasks.estimators.curves import Curves
from wavetasks.estimators.welch import Welch
from wavetasks.spectra.coherence import coherence
from wavetasks.spectra.lattice import direction_moments
from wavetasks.validation.checks.bispectrum import triad_theory
from wavetasks.validation.checks.channels import matrix_theory
from wavetasks.validation.checks.spectrum import welch_theory
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.channels import channel_welch, processes_of
from wavetasks.waves import distributions

_SHOWN_PERIODS = 30
_SHOWN_SAMPLES = 4000
_SHOWN_CHANNELS = 8


def portrayed_cases(count: int) -> list[int]:
    """A page that showed every case would be unreadable; its overview has them all."""
    return sorted({0, count // 2, count - 1})


def portrait(sample: Sample, neg_log_alpha: float) -> Curves:
    total = (
        _snapshot(sample)
        if sample.region.member.start == sample.region.time.start == 0
        else Curves()
    )
    if sample.case.variance and sample.ensemble.recipe.by_channel:
        return total + _channels(sample, neg_log_alpha)
    if sample.case.variance and sample.welch and sample.triad_welch:
        theory = triad_theory(sample.target, sample.triad_welch)
        total += _spectrum(sample, sample.welch, neg_log_alpha) + _waves(sample)
        total += curves.bispectrum_curves(sample.series[:, 0], theory.estimator)
        total += Curves(given={"triad_target": theory.expected})
        total += _pair(sample, sample.welch) if sample.probes.pairs else Curves()
    return total


def _snapshot(sample: Sample) -> Curves:
    """The first frame of member 0, and its series around its highest crest."""
    ensemble, region, step = sample.ensemble, sample.region, sample.case.lattice.step
    series = sample.first_series
    reach = min(_SHOWN_SAMPLES, round(_SHOWN_PERIODS / (sample.case.sea.peak * step))) // 2
    start = max(0, min(int(series.argmax()) - reach, len(series) - 2 * reach))
    shown = np.arange(start, min(len(series), start + 2 * reach))
    site = ensemble.site_name(sample.probes.y[0], sample.probes.x[0])
    given = {
        "series": series[shown],
        "series_time": shown * step,
        "series_label": f"member 0 at {site}",
    }
    if sample.case.joint:
        given["units"] = sample.case.joint.units[0]
    if ensemble.recipe.grid and sample.first_frame.size > 1:
        x, y = ensemble.sites.column_x[region.x], ensemble.sites.row_y[region.y]
        given |= {"surface": sample.first_frame, "surface_x": x, "surface_y": y}
    return Curves(given=given)


def _spectrum(sample: Sample, welch: Welch, neg_log_alpha: float) -> Curves:
    theory = welch_theory(sample.target, welch, sample.noise)
    low, high = theory.spectrum[1].limits(sample.ensemble.recipe.members, neg_log_alpha)
    top = theory.top_bin
    given = {"spectrum_low": low[:top].clip(0), "spectrum_high": high[:top]}
    given["spectrum_target"] = theory.smoothed / welch.bin_width
    return curves.spectrum_curves(sample.series[:, 0], welch) + Curves(given=given)


def _pair(sample: Sample, welch: Welch) -> Curves:
    case, theory = sample.case, welch_theory(sample.target, welch, sample.noise)
    # The pair whose phase tells most: the one that lies along the waves.
    heading = np.angle(case.energy @ direction_moments(case.sea, case.lattice, 1)[:, 1])
    pairs = max(
        sample.probes.pairs,
        key=lambda p: (
            abs(np.cos(np.arctan2(p.lag_y, p.lag_x) - heading)).round(6) - ("seam" in p.label)
        ),
    )
    cross = sample.target.spread(coherence(case.sea, case.lattice, pairs.lag_x, pairs.lag_y))
    cross *= sample.target.linear
    seen = theory.auto_gain @ cross.real - 1j * (theory.quadrature_gain @ cross.imag)
    linear = theory.auto_gain @ sample.target.linear
    # Where bound waves or leakage rule, the first-order target says nothing.
    known = (linear > 0.9 * theory.smoothed) & (linear > 1e-4 * linear.max())
    target = np.where(known, seen / np.maximum(linear, 1e-300), np.nan)
    first, second = (sample.series[:, each[0]] for each in (pairs.first, pairs.second))
    return curves.pair_curves(first, second, welch, pairs.label) + Curves(
        given={"pair_target": target}
    )


def _waves(sample: Sample) -> Curves:
    case, sea = sample.case, sample.case.sea
    hs, t1 = 4 * sample.target.variance**0.5, case.variance / float(case.energy @ case.lattice.freq)
    first = abs(case.energy @ direction_moments(sea, case.lattice, 1)[:, 1]) / case.variance
    levels = curves.HS_FRACTIONS * hs
    crests = distributions.forristall_crests(
        levels, hs, t1, sea.depth, long_crests=bool(first > 0.995), gravity=sea.gravity
    )
    heights = distributions.naess_heights(levels, hs, case.lattice.freq, case.energy)
    given = {"crest_target": crests, "height_target": heights}
    return curves.wave_curves(sample.series[:, 0], case.lattice.step, hs) + Curves(given=given)


def _channels(sample: Sample, neg_log_alpha: float) -> Curves:
    """The first channel and the first pair in full, and the spectra of a few more."""
    if not (welch := channel_welch(sample.case, sample.nominal, sample.channels)):
        return Curves()
    processes = processes_of(sample.ensemble, sample.case, welch)
    process = next(each for each in processes if each.columns[0] == 0)
    theory = matrix_theory(process, welch, sample.nominal, (sample.noise,))
    first = sample.series[:, 0]
    records, width = sample.ensemble.recipe.members * sample.stretches, welch.bin_width
    level = theory.level[:, :_SHOWN_CHANNELS] / width
    low, high = (
        each[: len(level)] * level[:, 0] for each in theory.spectrum.limits(records, neg_log_alpha)
    )
    given = {"spectrum_low": low.clip(0), "spectrum_high": high}
    given["spectrum_target"] = theory.smoothed[:, 0, 0].real / width
    total = curves.spectrum_curves(first, welch) + Curves(given=given)
    total += curves.wave_curves(first, welch.step, 4 * process.variance[0] ** 0.5)
    if len(process.columns) > 1:
        label, second = " and ".join(process.names[:2]), sample.series[:, process.columns[1]]
        target = theory.smoothed[:, 0, 1] / np.sqrt(theory.level[:, :2].prod(axis=1))
        total += curves.pair_curves(first, second, welch, label)
        shown = process.columns[:_SHOWN_CHANNELS]
        spectra = [curves.spectrum_curves(sample.series[:, at], welch).measured for at in shown]
        given = {
            "pair_target": target,
            "channel_targets": (level * theory.expected[:, :_SHOWN_CHANNELS]).T,
        }
        given["channel_names"] = np.array(process.names[:_SHOWN_CHANNELS])
        total += Curves(
            {"channel_spectra": np.array([each["spectrum"] for each in spectra])}, given
        )
    return total
