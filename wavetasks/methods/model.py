"""What a method of synthesis provides to planning, to the store and to validation.

Every method works in two steps. `factor` computes what all members share in one band of
frequencies, and `realize` turns the factors and each member's random numbers into samples.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.ensemble.model import DesignCondition, Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.errors import InputError
from wavetasks.evolution.solver import State
from wavetasks.numerics.indexing import Region, Window
from wavetasks.spectra.case import Case, JointCase, SeaCase
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.process import Process
from wavetasks.waves.components import Waves

Factor = Mapping[str, Array]  # storage/FORMAT.md describes the arrays of each method
FactorSource = Callable[[Case], Iterable[Factor]]  # the factors of all bands, lowest first
Layers = Iterator[tuple[Layer, Floats]]  # each as (case, member, time, y, x), in float32
WaveSource = Callable[[SeaCase, range, DesignCondition | None], Iterator[Waves]]

FREQUENCIES_PER_BAND = 1024
TABLE_SECONDS = 0.005  # to factor a band, where that takes no large matrices
BYTES_PER_FFT_SAMPLE = 40  # of working memory, for each sample of the longest transform
_FEW_WAVES = 30
_MAX_MATRIX_PHASE = 2000  # wavenumber times the distance across the sites of a matrix


class Cost(NamedTuple):
    """Estimates for the slowest case of an ensemble. Times are CPU seconds."""

    member_seconds: float  # to make one layer of one member
    bands: int  # how many parts the factors of one case should come in
    band_seconds: float  # to factor one band
    factor_bytes: int  # an upper bound for all bands of one case
    working_bytes: int  # an upper bound on what a task holds beside its block
    factor_read_seconds: float = 0.0  # for each member, to read the factors back
    held_per_record: int = 0  # values of 4 bytes held beside the samples of each site and member
    checkpoints: int = 0  # of one member, beside those between its blocks
    checkpoint_bytes: int = 0  # of each, on disk


class Splits(NamedTuple):
    """How the members of an ensemble may be cut into blocks, and what suits the kernel."""

    tile_sites: int  # how many sites' whole records can be held at once
    makes_whole_records: bool = False  # a block with a part of a record costs as much as all of it
    frames: bool = False  # it makes frames, so blocks should be wide and short
    streamed: bool = False  # records may be of any length, and are never held whole
    patch: tuple[int, int] | None = None  # rows and columns that it makes in one transform
    preferred_block: int = 0  # values to which a block should grow, to share a fixed cost
    sequential: bool = False  # each whole frame follows from the one before


class Checkpoints(Protocol):
    """Keeps the states of members that are stepped through time. They save work, and no more."""

    def get(self, case: int, member: int, frame: int) -> State | None:
        """Return a member's state at a frame, or None if it was not kept."""

    def put(self, case: int, member: int, state: State) -> None:
        """Keep a member's state."""


class _NoCheckpoints:
    def get(self, case: int, member: int, frame: int) -> None:
        return None

    def put(self, case: int, member: int, state: State) -> None:
        return None


NO_CHECKPOINTS: Checkpoints = _NoCheckpoints()
Realize = Callable[[Ensemble, Region, FactorSource, Checkpoints], Layers]


class Sinusoids(NamedTuple):
    """Signals Re Σ amplitudes exp(-i omega t), with the amplitudes as (signal, sinusoid)."""

    omega: Floats
    amplitudes: Complexes


class FilteredNoise(NamedTuple):
    """The signal y[n] = Σ impulse[lag, source] noise(source)[n + lead - lag]."""

    impulse: Complexes
    lead: int
    noise: Callable[[range, int], Floats]  # takes the samples and the source


# Takes a case, its factors, a region, and two rows of weights for the region's sites. For each
# member it gives what defines the weighted sums: both as sinusoids, or the first as filtered noise.
WeightedSums = Callable[
    [Case, Iterable[Factor], Region, Complexes], Iterator[Sinusoids | FilteredNoise]
]


class Delivery(NamedTuple):
    """What validation should expect of a method's output."""

    # Whether each site has a spectrum of its own. Otherwise all sites are samples of one sea.
    by_channel: bool
    # The second moments of a case, for comparison with Welch segments of so many samples.
    processes: Callable[[Case, int], list[Process]]
    # The plane waves of some members, if a member is a list of waves.
    waves: WaveSource | None = None
    # What defines the samples, if it is not.
    weighted_sums: WeightedSums | None = None
    # Whether all members have the same frequencies, so that their phases can be compared.
    shared_frequencies: bool = True
    # If not, members are stepped through time, and statistics can be shown but not judged.
    is_stationary: bool = True
    # Whether members are random samples of the case. If not, no statistic applies to them.
    is_random: bool = True


def _nothing(*_: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class Method:
    """A method of synthesis, as a set of functions of the ensemble."""

    factor: Callable[[Ensemble, Case, Lattice], Factor]
    realize: Realize
    cost: Callable[[Ensemble], Cost]
    splits: Callable[[Ensemble], Splits]
    delivers: Callable[[Ensemble], Delivery]
    check: Callable[[Ensemble, Case], None]  # raises InputError if it cannot make the case
    describe: Callable[[Ensemble, Case], str]  # a few words for `plan` and the report
    warnings: Callable[[Ensemble], Iterable[str]] = _nothing
    case_warnings: Callable[[Ensemble, Case], Iterable[str]] = _nothing
    coordinates: Callable[[Ensemble, Case], Iterable[tuple[str, Array]]] = _nothing  # along `case`


def realize_by_case(
    fill: Callable[[Ensemble, Case, Iterable[Factor], range, Window, Floats], None],
) -> Realize:
    """Return the `realize` of a method with one variable.

    `fill(ensemble, case, factors, members, window, out)` fills `out` (member, time, y, x).
    """

    def realize(
        ensemble: Ensemble, region: Region, factors: FactorSource, _: Checkpoints
    ) -> Layers:
        values = np.empty(region.shape, np.float32)
        for index, out in zip(region.case, values, strict=True):
            case = ensemble.cases[index]
            fill(ensemble, case, factors(case), region.member, region.window, out)
        yield ensemble.layers[0], values

    return realize


def band_count(ensemble: Ensemble, wanted: int | None = None) -> int:
    """Return the `wanted` or the usual number of bands, but no more than any case can fill."""
    if wanted is None:
        wanted = math.ceil(len(ensemble.slowest_case.lattice.indices) / FREQUENCIES_PER_BAND)
    return min(wanted, *(len(case.lattice.indices) for case in ensemble.extreme_cases))


def describe_lattice(lattice: Lattice) -> str:
    return f"{len(lattice.indices):,} frequencies, repeats after {lattice.period:,.6g} s"


def few_waves_warnings(ensemble: Ensemble, case: Case) -> Iterator[str]:
    """Warn if a sea's lattice puts its energy in so few waves that members differ much."""
    if isinstance(case, SeaCase) and (effective := 1 / case.concentration) < _FEW_WAVES:
        yield (
            f"About {effective:.0f} waves carry the energy, so members differ much in height. "
            "Raise method.min_waves or method.repeat_period for more."
        )


def repetition_warnings(ensemble: Ensemble, case: Case) -> Iterator[str]:
    """Warn if lines at equal steps in frequency make the wave groups repeat within a record."""
    if case.lattice.period < 0.99 * ensemble.recipe.time.duration:
        yield (
            f"With equal steps in frequency, wave groups repeat every {case.lattice.period:.4g} "
            "s. Raise method.components, or use equal-energy."
        )


def check_matrix_size(ensemble: Ensemble, case: Case, most_sites: int) -> None:
    """Raise InputError if the sites are too many, or too far apart, for a matrix over them."""
    kind, sites = ensemble.recipe.method.kind, ensemble.sites
    if sites.count > most_sites:
        what, other = ("points", "plane-waves")
        if isinstance(case, JointCase):
            what, other = ("channels", "cholesky")
        raise InputError(
            f"method: {kind} is limited to {most_sites:,} {what}, and here are {sites.count:,}. "
            f"Use {other}, which has the same cross-spectra."
        )
    if (
        isinstance(case, SeaCase)
        and (reach := _MAX_MATRIX_PHASE / case.wavenumber[-1]) < sites.extent
    ):
        raise InputError(
            f"method: with this band, {kind} is limited to points within {reach:.4g} m of each "
            f"other, and these span {sites.extent:.4g} m. Use plane-waves."
        )
