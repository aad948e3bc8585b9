"""Checks on responses, at a few of the points. All of them report as one check."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.responses import ResponseVariable
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.process import Process
from wavetasks.validation.checks.channels import process_tallies
from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import Tally
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.channels import channel_welch, segment_of
from wavetasks.validation.theory.responses import QuadraticTheory
from wavetasks.waves.components import typical_waves
from wavetasks.waves.processes import wave_process

_NAME = "responses"
_LEAST_VARIANCE = 1e-60
_LEAST_SIGNAL_TO_ROUNDING = 1e4


def _examine(sample: Sample) -> Iterator[Tally]:
    for (name, probe), series in sample.responses.items():
        variable = sample.ensemble.variables[name]
        if not (isinstance(variable, ResponseVariable) and variable.covers(sample.probes.x[probe])):
            continue  # no theory of a nonlinear response is good enough to judge it by
        for tally in _tallies(sample, name, probe, series):
            yield replace(tally, expectation=replace(tally.expectation, name=_NAME))


def _tallies(sample: Sample, name: str, probe: int, series: Floats) -> Iterable[Tally]:
    noise = sample.rounding_variance(name)
    theory = _theory(sample.ensemble, sample.sea, name, int(sample.probes.x[probe]), noise)
    if isinstance(theory, QuadraticTheory):
        return theory.tallies(series)
    if theory.variance[0] < max(_LEAST_VARIANCE, _LEAST_SIGNAL_TO_ROUNDING * noise):
        return ()  # it stands still, as roll does in head seas, and has no statistics
    if len(theory.names) == 1:
        return process_tallies(sample, theory, series[:, None], (noise,))
    with_elevation = np.stack([series, sample.series[:, probe]], axis=1)
    return process_tallies(sample, theory, with_elevation, (noise, sample.rounding_variance()))


@lru_cache(maxsize=32)
def _theory(
    ensemble: Ensemble, case: SeaCase, name: str, column: int, noise: float
) -> QuadraticTheory | Process:
    variable, sampling = ensemble.variables[name], ensemble.sampling
    if not isinstance(variable, ResponseVariable):
        raise TypeError(f"{name} is not a response")
    response = variable.response(case, sampling.sites.course(column))
    label = f"{name} at {sampling.sites.label(0, column)}"
    if response.n_interacting:
        return QuadraticTheory(label, response, case, ensemble, noise)

    waves = typical_waves(case, 2**16)
    channels = {label: response.linear(waves) * waves.amplitude}
    if not case.n_interacting:
        # Beside a linear elevation, the phase of the response is checked too.
        channels[f"the elevation at {sampling.sites.label(0, column)}"] = waves.amplitude
    amplitudes = np.transpose(list(channels.values()))
    segment = segment_of(channel_welch(case, sampling.samples, 1))
    columns = [column] * len(channels)
    return wave_process(case, sampling, columns, list(channels), waves, amplitudes, segment)


CHECK = Check(lambda sample: sample.is_random, (_NAME,), _examine)
