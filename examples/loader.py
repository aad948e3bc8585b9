"""Draw random labelled clips from a store with several loader processes.

    wavetasks run examples/bulk.yaml out/bulk.zarr
    python examples/loader.py out/bulk.zarr --processes 2 --start fork

`Clips` has the two methods that PyTorch's DataLoader asks for, so it can be given to one as it is.
Here a pool of `multiprocessing` does that job.
"""

import argparse
import multiprocessing
from collections.abc import Iterator

import numpy as np

import wavestore

LABELS = ("hs", "tp", "from_direction")
Clip = tuple[np.ndarray, dict[str, float]]


class Clips:
    """Clips of (time, y, x) with their labels. Clip `n` is the same in every process."""

    def __init__(self, url: str, count: int, frames: int, seed: int = 0) -> None:
        sea = wavestore.open(url, chunks=None)
        if not 0 < frames <= sea.sizes["time"]:
            raise ValueError(f"give from 1 to {sea.sizes['time']} frames, not {frames}")
        self.elevation = sea.elevation.variable
        self.labels = {name: sea[name].values for name in LABELS}
        self.count, self.frames, self.seed = count, frames, seed

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, number: int) -> Clip:
        # A generator shared by forked processes would give them all the same draws.
        random = np.random.default_rng([self.seed, range(self.count)[number]])
        cases, members, samples = self.elevation.shape[:3]
        case, member, start = random.integers([cases, members, samples - self.frames + 1])
        clip = self.elevation[case, member, start : start + self.frames].values.astype(np.float32)
        labels = {name: float(values[case]) for name, values in self.labels.items()}
        return clip, labels | {"realised_hs": 4 * float(np.sqrt(np.mean(clip**2)))}


_clips: Clips  # of a loader process


def _keep(clips: Clips) -> None:
    global _clips
    _clips = clips


def _read(number: int) -> Clip:
    return _clips[number]


def load(clips: Clips, processes: int, start: str, batch: int = 64) -> Iterator[list[Clip]]:
    """Yield all clips in batches, read by processes that are started by "fork" or "spawn"."""
    with multiprocessing.get_context(start).Pool(processes, _keep, (clips,)) as pool:
        for first in range(0, len(clips), batch):
            yield pool.map(_read, range(len(clips))[first : first + batch])


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw random labelled clips from a store.")
    parser.add_argument("store", help="a folder, or an s3://, gs:// or az:// URL")
    parser.add_argument("--clips", type=int, default=256)
    parser.add_argument("--frames", type=int, default=16)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--start", choices=multiprocessing.get_all_start_methods(), default="spawn")
    flags = parser.parse_args()

    clips = Clips(flags.store, flags.clips, flags.frames)
    for batch in load(clips, flags.processes, flags.start):
        inputs = np.stack([clip for clip, _ in batch])
        ratios = [labels["realised_hs"] / labels["hs"] for _, labels in batch if labels["hs"]]
        print(f"{inputs.shape}: realised Hs is {np.mean(ratios):.2f} ± {np.std(ratios):.2f} of hs")


if __name__ == "__main__":
    main()
