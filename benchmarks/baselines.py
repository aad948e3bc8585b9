"""Ours against baselines written here, in place of tools that cannot be run side by side."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.setting import agree, best_seconds, show_ratio
from wavetasks import simulate
from wavetasks.arrays import Array
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble


def _by_svd(csd: Array, samples: int) -> Array:
    """As UQpy does it: an SVD at each frequency, random phases, and an FFT."""
    vectors, values, _ = np.linalg.svd(csd)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(values.shape))
    amplitudes = (vectors @ (np.sqrt(values / 10_800 / 2) * phases)[..., None])[..., 0]
    return np.fft.irfft(amplitudes.conj(), samples, axis=0, norm="forward")


def against_svd(folder: Path) -> None:
    """The matrix has full rank, which is the dearest case for us."""
    freq = np.arange(4321)[:, None, None] / 10_800
    lags = np.subtract.outer(*[np.arange(64) * 10] * 2)
    csd = np.exp(1j * (2 * np.pi * freq) ** 2 / 9.81 * lags - (0.002 + 0.02 * freq) * np.abs(lags))
    csd *= np.exp(-(((freq - 0.15) / 0.08) ** 2))
    np.savez(path := folder / "matrix.npz", freq=freq.ravel(), csd=csd)
    recipe = {"joint": {"cross_spectrum": path}, "time": {"duration": 10_800, "step": 0.25}}
    ensemble = load_ensemble(recipe)
    # The noise differs, so the two agree as far as two samples of one process do.
    both = simulate(recipe).series.values[0, 0], _by_svd(csd, 43_200)
    ours, theirs = ((each[:-4, :-1] * each[4:, 1:]).mean() / each.var() for each in both)
    agree(np.array([ours, both[0].var()]), np.array([theirs, both[1].var()]), 0.05)
    seconds = best_seconds(
        lambda: realize_whole(ensemble, lay_out(ensemble)),
        lambda: _by_svd(csd, 43_200),
        lambda: simulate(recipe),
        lambda: _by_svd(np.load(path)["csd"], 43_200),
        rounds=3,
    )
    show_ratio(
        "64 joint channels, 3 h, factors included", seconds[0], seconds[1], "an SVD baseline"
    )
    show_ratio(
        "the same from its file, which we also check", seconds[2], seconds[3], "that baseline"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        against_svd(Path(temporary))
