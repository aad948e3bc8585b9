"""The `plane-waves` method: each member is a sum of waves, one at each frequency."""

from collections.abc import Iterable

from wavetasks.arrays import Floats
from wavetasks.geometry import Window
from wavetasks.job import Case, Job
from wavetasks.spectra.lattice import Lattice
from wavetasks.synthesis.costs import by_frames
from wavetasks.synthesis.frames import sum_as_frames
from wavetasks.synthesis.series import sum_as_series
from wavetasks.synthesis.streams import Stream
from wavetasks.synthesis.waves import Factor, Waves, draw_waves, factor_band, join_bands


def factor(job: Job, case: Case, band: Lattice) -> Factor:
    return factor_band(case.sea, band)


def member_waves(job: Job, case: Case, whole: Factor, member: int) -> Waves:
    stream = Stream(job.recipe.seed, case.index, member)
    return draw_waves(whole, case.lattice, stream, job.recipe.sea.amplitudes)


def realize(
    job: Job, case: Case, bands: Iterable[Factor], members: range, window: Window, out: Floats
) -> None:
    whole = join_bands(bands)
    kernel = sum_as_frames if by_frames(job) else sum_as_series
    for member, field in zip(members, out, strict=True):
        kernel(member_waves(job, case, whole, member), job.sites, window, field)
