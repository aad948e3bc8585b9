"""`plane-waves`, and for a sea `equal-energy` and `equal-frequency`: each member is a sum of
waves, one at each frequency."""

from collections.abc import Iterable, Iterator

from wavetasks.arrays import Floats
from wavetasks.geometry import Window
from wavetasks.job import Case, Job
from wavetasks.spectra.lattice import Lattice
from wavetasks.synthesis.streams import Stream
from wavetasks.synthesis.superposition import sum_field
from wavetasks.synthesis.waves import Factor, Waves, draw_waves, factor_band, join_bands


def factor(job: Job, case: Case, band: Lattice) -> Factor:
    return factor_band(case.sea, band)


def waves_of(job: Job, case: Case, bands: Iterable[Factor], members: range) -> Iterator[Waves]:
    whole = join_bands(bands)
    for member in members:
        stream = Stream(job.recipe.seed, case.index, member)
        waves = draw_waves(whole, case.lattice, stream, job.recipe.amplitudes)
        if job.recipe.condition and not job.free:
            from wavetasks.synthesis.conditioning import conditioned  # SciPy's solvers load slowly

            waves = conditioned(job, case, waves, stream)
        yield waves


def member_waves(job: Job, case: Case, member: int) -> Waves:
    return next(waves_of(job, case, [factor(job, case, case.lattice)], range(member, member + 1)))


def realize(
    job: Job, case: Case, bands: Iterable[Factor], members: range, window: Window, out: Floats
) -> None:
    for waves, field in zip(waves_of(job, case, bands, members), out, strict=True):
        sum_field(job, case, waves, "elevation", 0.0, window, field)
