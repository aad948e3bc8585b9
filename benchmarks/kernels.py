"""`simulate` against bare FFTs that give as many samples."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import fft

from benchmarks.setting import SECOND_ORDER, best_seconds, show_ratio, storm
from wavetasks import simulate

_CURRENT = {"sea.current": {"speed": 1, "to_direction": 200, "profile": "power-law"}}
_WITH_AND_WITHOUT_CURRENT: dict[str, tuple[int, int, dict[str, Any]]] = {
    "64 x 64 x 7,200": (64, 7200, {}),
    "clip of 256 x 256 x 256": (256, 256, {}),
    "second order, 64 x 64 x 7,200": (64, 7200, SECOND_ORDER),
    "one point, 200 members": (1, 7200, {"members": 200}),
}


def bare_irfft(side: int, samples: int) -> Callable[[], object]:
    spectra = np.ones((side * side, samples // 2 + 1), np.complex64)
    return lambda: fft.irfft(spectra, samples)


def bare_irfft2(side: int, frames: int) -> Callable[[], object]:
    spectrum = np.ones((side, side // 2 + 1), np.complex64)
    return lambda: [fft.irfft2(spectrum).shape for _ in range(frames)]


def main() -> None:
    ours, bare = best_seconds(lambda: simulate(storm(64, 7200)), bare_irfft(64, 7200))
    show_ratio("linear, 64 x 64 x 7,200", ours, bare, "a bare irfft")
    ours, bare = best_seconds(lambda: simulate(storm(256, 256)), bare_irfft2(256, 256))
    show_ratio("linear clip, 256 x 256 x 256", ours, bare, "a bare irfft2 per frame")
    small, large, bare = best_seconds(
        lambda: simulate(storm(64, 7200, SECOND_ORDER)),
        lambda: simulate(storm(128, 7200, SECOND_ORDER)),
        bare_irfft(64, 7200),
        rounds=3,
    )
    show_ratio("second order, 64 x 64 x 7,200, 1,189 waves", small, bare, "a bare irfft")
    show_ratio("the same on 128 x 128", large, small, "64 x 64")
    for name, keys in _WITH_AND_WITHOUT_CURRENT.items():
        flowing, still = best_seconds(
            partial(simulate, storm(*keys[:2], keys[2] | _CURRENT)),
            partial(simulate, storm(*keys)),
            rounds=5,
        )
        show_ratio(f"a sheared current, {name}", flowing, still, "still water")


if __name__ == "__main__":
    main()
