"""The methods whose members are sums of plane waves, one at each frequency.

They are `plane-waves`, and for a sea `equal-energy` and `equal-frequency`.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from wavetasks.ensemble.model import DesignCondition, Ensemble, GaugeCondition
from wavetasks.ensemble.variables.responses import ResponseVariable
from wavetasks.errors import InputError
from wavetasks.kernels import costs
from wavetasks.kernels.choice import choose_kernel, is_off_lattice
from wavetasks.kernels.time_nufft import STRETCH_SAMPLES
from wavetasks.methods.conditioning import check_condition, conditioned
from wavetasks.methods.model import (
    BYTES_PER_FFT_SAMPLE,
    FREQUENCIES_PER_BAND,
    TABLE_SECONDS,
    Checkpoints,
    Cost,
    Delivery,
    Factor,
    FactorSource,
    Layers,
    Method,
    Splits,
    band_count,
    describe_lattice,
    few_waves_warnings,
    repetition_warnings,
)
from wavetasks.methods.point_models import model_costs
from wavetasks.methods.shared_pairs import held_values
from wavetasks.methods.superposition import sum_layers
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Region
from wavetasks.recipe.responses import Qtf
from wavetasks.responses.volterra import Response, elevation_response
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.lines import Lines
from wavetasks.spectra.process import Process
from wavetasks.spectra.spreading import QUANTILE_LEVELS
from wavetasks.text import counted, rounded_down
from wavetasks.waves.components import (
    Waves,
    WaveTable,
    draw_waves,
    encountered,
    join_tables,
    typical_waves,
    wave_table,
)
from wavetasks.waves.processes import encounter_processes

# Fitted CPU seconds, as in kernels/costs.py.
_QTF_PER_PAIR = 5e-8
_GAUGE_FIT_PER_SQUARED_SAMPLE = 1e-7
_CREST_FIT_PER_PAIR = 2e-7

_BOUND_WAVE_BYTES = 2**27  # for the batches of pairs and their transforms
_OPEN_LEVEL_BYTES = 96  # for each system and frequency, on a current
_MAX_ALIASED = 1e-3  # of the energy that a moving point meets
_MAX_INTERACTING = 50_000
_MAX_INTERACTING_OFF_LATTICE = 1000  # each of their pairs is held as a wave of its own


def _factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    return wave_table(as_sea(case).sea, band).arrays()


def _draw_members(
    ensemble: Ensemble,
    table: WaveTable,
    case: SeaCase,
    members: range,
    condition: DesignCondition | None,
) -> Iterator[Waves]:
    for member in members:
        stream = ensemble.random_stream(case, member)
        waves = draw_waves(table, case, stream, ensemble.recipe.amplitudes)
        yield conditioned(condition, case, waves, stream) if condition else waves


def _waves_of_members(
    ensemble: Ensemble, case: SeaCase, members: range, condition: DesignCondition | None
) -> Iterator[Waves]:
    return _draw_members(ensemble, wave_table(case.sea, case.lattice), case, members, condition)


def _realize(ensemble: Ensemble, region: Region, factors: FactorSource, _: Checkpoints) -> Layers:
    # Each layer goes through all cases again, and should not read their factors again.
    @lru_cache(len(region.case) if len(ensemble.layers) > 1 else 0)
    def table_of(case: SeaCase) -> WaveTable:
        return join_tables([WaveTable(**band) for band in factors(case)])

    def waves_of(case: SeaCase) -> Iterator[Waves]:
        return _draw_members(ensemble, table_of(case), case, region.member, ensemble.condition)

    return sum_layers(ensemble, region, waves_of)


def _cost(ensemble: Ensemble) -> Cost:
    case, sampling = as_sea(ensemble.slowest_case), ensemble.sampling
    longest_fft = STRETCH_SAMPLES if is_off_lattice(case, sampling.sites) else case.lattice.length
    working_bytes = BYTES_PER_FFT_SAMPLE * longest_fft
    if case.n_interacting:
        sites = min(sampling.sites.count, costs.tile_sites(case, sampling))
        working_bytes += _BOUND_WAVE_BYTES + 4 * case.lattice.length * sites
    bands = band_count(ensemble)
    model_seconds, model_bytes = model_costs(ensemble, case)
    return Cost(
        _member_seconds(ensemble, case) + model_seconds / len(ensemble.layers),
        bands,
        TABLE_SECONDS,
        _table_bytes(ensemble, case, bands),
        working_bytes + model_bytes,
        held_per_record=held_values(ensemble, case),
    )


def _member_seconds(ensemble: Ensemble, case: SeaCase) -> float:
    kernel = choose_kernel(case, ensemble.sampling)
    seconds = kernel.linear_seconds
    if any(isinstance(section, Qtf) for section in ensemble.recipe.responses):
        seconds += len(case.lattice.indices) ** 2 * _QTF_PER_PAIR
    if isinstance(ensemble.condition, GaugeCondition):
        seconds += len(ensemble.condition.records.values) ** 2 * _GAUGE_FIT_PER_SQUARED_SAMPLE
    elif ensemble.condition:
        seconds += case.n_interacting**2 * _CREST_FIT_PER_PAIR
    return costs.MEMBER_OVERHEAD + seconds + kernel.bound_seconds


def _table_bytes(ensemble: Ensemble, case: SeaCase, bands: int) -> int:
    """Return an upper estimate of the size of any case's `WaveTable`."""
    systems = len(case.sea.systems)
    # The other cases may have longer tables of directions, and each band repeats a row.
    most_rows = max(_direction_rows(as_sea(other)) for other in ensemble.extreme_cases)
    rows = 2 * most_rows + systems * bands
    per_cell = _OPEN_LEVEL_BYTES + 24 if case.water.currents else 24
    return per_cell * systems * len(case.lattice.indices) + 8 * rows * len(QUANTILE_LEVELS)


def _direction_rows(case: SeaCase) -> int:
    freq = case.lattice.freq[:: math.ceil(len(case.lattice.indices) / FREQUENCIES_PER_BAND)]
    return sum(len(system.spreading.quantiles(freq)[0]) for system in case.sea.systems)


def _splits(ensemble: Ensemble) -> Splits:
    case, sampling = as_sea(ensemble.slowest_case), ensemble.sampling
    kernel = choose_kernel(case, sampling)
    # Blocks suit the kernel that costs most, which at order 2 is that of the bound waves.
    frames = kernel.linear == "space nufft"
    if case.n_interacting:
        frames = frames and kernel.bound == "as frames"
    return Splits(
        costs.tile_sites(case, sampling),
        makes_whole_records=not frames and not is_off_lattice(case, sampling.sites),
        frames=frames,
        patch=kernel.patch if case.n_interacting and not frames else None,
    )


def _delivers(ensemble: Ensemble) -> Delivery:
    def processes(case: Case, segment: int) -> list[Process]:
        return list(encounter_processes(as_sea(case), ensemble.sampling, segment))

    moving = ensemble.sites.moving
    waves = partial(_waves_of_members, ensemble)
    return Delivery(moving, processes, waves, shared_frequencies=not moving)


def _check(ensemble: Ensemble, case: Case) -> None:
    case = as_sea(case)
    _check_pairs(case, elevation_response(case), "sea.order", "sea.cutoff")
    model_costs(ensemble, case)
    for variable in ensemble.variables.values():
        if isinstance(variable, ResponseVariable):
            response = variable.response(case, ensemble.sites.course(0))
            _check_pairs(case, response, f"responses.{variable.name}", "top of sea.band")
    if ensemble.condition:
        (waves,) = _waves_of_members(ensemble, case, range(1), None)
        check_condition(ensemble.condition, case, waves, ensemble.random_stream(case, 0))
    if ensemble.sites.moving and not case.is_flat:
        _check_encounter_frequencies(ensemble.sites, case)


def _check_pairs(case: SeaCase, response: Response, key: str, limit: str) -> None:
    """Raise InputError if the pairs of a second-order sum would alias, or are too many."""
    lattice, count = case.lattice, response.n_interacting
    nyquist, is_lines = 0.5 / lattice.step, isinstance(lattice, Lines)
    if count and response.has_sums and 2 * lattice.freq[count - 1] > nyquist * (1 - 1e-12):
        top = float(lattice.freq[count - 1] if is_lines else lattice.edges[count])
        raise InputError(
            f"{key}: waves up to {top:.3g} Hz make sums up to {2 * top:.3g} Hz, which "
            f"would alias at the Nyquist frequency of {nyquist:.3g} Hz. Use a time.step of "
            f"{rounded_down(0.2499 / top):g} s or less, or a {limit} of "
            f"{rounded_down(0.4999 * nyquist):g} Hz or less."
        )
    if is_lines and count > _MAX_INTERACTING_OFF_LATTICE:
        raise InputError(
            f"{key}: {count:,} given waves would interact at second order. The limit is "
            f"{_MAX_INTERACTING_OFF_LATTICE:,}, unless they are consecutive harmonics of a period "
            f"that is a whole number of steps and covers the record. Give a lower {limit}."
        )
    if count > _MAX_INTERACTING:
        raise InputError(
            f"{key}: {count:,} components would interact at second order, more than the limit of "
            f"{_MAX_INTERACTING:,}. Shorten time.duration and add members, or give a lower {limit}."
        )


def _check_encounter_frequencies(sites: Sites, case: SeaCase) -> None:
    """Raise InputError if a moving point meets waves too fast for the time step."""
    waves = typical_waves(case, 2**15)
    weights, nyquist = np.abs(waves.amplitude) ** 2, 0.5 / case.lattice.step
    for column, course in enumerate(sites.courses):
        freq = np.abs(encountered(waves, course.velocity)) / (2 * np.pi)
        top = float(np.quantile(freq, 1 - _MAX_ALIASED, weights=weights, method="inverted_cdf"))
        if top > nyquist:
            raise InputError(
                f"{sites.label(0, column)} meets waves at up to {top:.3g} Hz, above the Nyquist "
                f"frequency of {nyquist:.3g} Hz. Use a time.step of {rounded_down(0.5 / top):g} s "
                "or less, or a lower sea.band."
            )


EQUAL_ENERGY = Method(
    factor=_factor,
    realize=_realize,
    cost=_cost,
    splits=_splits,
    delivers=_delivers,
    check=_check,
    describe=lambda _, case: counted(len(case.lattice.indices), "component"),
)
EQUAL_FREQUENCY = replace(EQUAL_ENERGY, case_warnings=repetition_warnings)
ON_LATTICE = replace(
    EQUAL_ENERGY,
    describe=lambda _, case: describe_lattice(case.lattice),
    case_warnings=few_waves_warnings,
)
