"""The high-order spectral method against its bare FFTs: `python -m benchmarks.evolution`."""

from functools import partial

import numpy as np
from scipy import fft

from benchmarks.setting import best_seconds, show_ratio, storm
from wavetasks.evolution.solver import Evolution, State
from wavetasks.evolution.start import mode_variances
from wavetasks.evolution.stepping import STAGES, transform_count
from wavetasks.methods.hos.setup import evolution_of, linear_start
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.case import as_sea

_FRAMES = 5  # one peak period


def _period(evolution: Evolution, state: State) -> None:
    for _ in range(_FRAMES):
        evolution.surface(state := evolution.advance(state))


def _bare_ffts(shape: tuple[int, int], count: int) -> None:
    field = np.ones(shape, np.float32)
    for _ in range(count // 2):
        fft.irfft2(fft.rfft2(field), shape)


def main() -> None:
    for order in (3, 5):
        keys = {"sea.band": None, "sea.depth": 35, "grid.dx": 12, "grid.dy": 12, "time.step": 2}
        ensemble = load_ensemble(storm(128, 20, keys | {"method": {"kind": "hos", "order": order}}))
        case = as_sea(ensemble.cases[0])
        evolution = evolution_of(ensemble, case)
        domain = evolution.domain
        state = evolution.start(linear_start(ensemble, case, 0, mode_variances(case, domain)))
        count = _FRAMES * evolution.steps_per_frame * STAGES * transform_count(domain, order)
        ours, bare = best_seconds(
            partial(_period, evolution, state._replace(frame=0)),
            partial(_bare_ffts, domain.dealiased_shape(order), count),
            rounds=3,
        )
        show_ratio(f"a peak period at order {order}, 128 x 128", ours, bare, "its bare FFTs")


if __name__ == "__main__":
    main()
