"""`plane-waves`, and for a sea `equal-energy` and `equal-frequency`: each member is a sum of
waves, one at each frequency."""

from collections.abc import Iterable, Iterator

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.methods.superposition import sum_field
from wavetasks.numerics.indexing import Window
from wavetasks.numerics.random import RandomStream
from wavetasks.spectra.lattice import Lattice
from wavetasks.waves.components import Factor, Waves, draw_waves, factor_band, join_bands


def factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    return factor_band(case.sea, band)


def waves_of(
    ensemble: Ensemble, case: Case, bands: Iterable[Factor], members: range
) -> Iterator[Waves]:
    whole = join_bands(bands)
    for member in members:
        stream = RandomStream(ensemble.recipe.seed, case.index, member)
        waves = draw_waves(whole, case.lattice, stream, ensemble.recipe.amplitudes)
        if ensemble.recipe.condition and not ensemble.free:
            from wavetasks.methods.conditioning import conditioned

            waves = conditioned(ensemble, case, waves, stream)
        yield waves


def member_waves(ensemble: Ensemble, case: Case, member: int) -> Waves:
    return next(
        waves_of(ensemble, case, [factor(ensemble, case, case.lattice)], range(member, member + 1))
    )


def realize(
    ensemble: Ensemble,
    case: Case,
    bands: Iterable[Factor],
    members: range,
    window: Window,
    out: Floats,
) -> None:
    for waves, field in zip(waves_of(ensemble, case, bands, members), out, strict=True):
        sum_field(ensemble, case, waves, "elevation", 0.0, window, field)
