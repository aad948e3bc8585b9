"""Checks on responses, at a few of the points. All of them report as one check."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.responses.volterra import response_of
from wavetasks.validation.checks.channels import process_checks
from wavetasks.validation.limits import Tally
from wavetasks.validation.sample import Sample
from wavetasks.validation.theory.channels import Process, channel_welch
from wavetasks.validation.theory.responses import QuadraticTheory
from wavetasks.waves.components import typical_waves
from wavetasks.waves.processes import process_at

NAME = "responses"


def response_checks(sample: Sample) -> Iterator[Tally]:
    ensemble, case = sample.ensemble, sample.case
    for (name, probe), series in sample.responses.items():
        noise = sample.steps.get(name, 0.0) ** 2 / 4, sample.noise
        theory = _theory(ensemble, case, name, int(sample.probes.x[probe]), noise[0])
        if isinstance(theory, QuadraticTheory):
            tallies = theory.checks(series)
        elif theory.variance[0] < max(1e-60, 1e4 * noise[0]):
            continue  # still, as roll is in head seas; the direct sums have judged it
        else:
            channels = np.stack([series, sample.series[:, probe]][: len(theory.names)], axis=1)
            tallies = process_checks(sample, theory, channels, noise[: len(theory.names)])
        yield from (replace(each, theory=replace(each.theory, name=NAME)) for each in tallies)


@lru_cache(maxsize=32)
def _theory(
    ensemble: Ensemble, case: Case, name: str, column: int, noise: float
) -> QuadraticTheory | Process:
    response, label = (
        response_of(ensemble, case, name, column),
        f"{name} at {ensemble.site_name(0, column)}",
    )
    samples = ensemble.recipe.time.samples
    if response.n_interacting:
        return QuadraticTheory(
            label, response, case, samples, ensemble.recipe.amplitudes == "fixed", noise
        )
    waves, _ = typical_waves(case, 2**16)
    rows = np.transpose([response.linear(waves) * waves.amplitude, waves.amplitude])
    # Beside a linear elevation, the phase of the response is checked too.
    names = [label] if case.n_interacting else [label, "its elevation"]
    columns = [column] * len(names)
    return process_at(
        ensemble,
        case,
        columns,
        names,
        waves,
        rows[:, : len(names)],
        channel_welch(case, samples, 1),
    )
