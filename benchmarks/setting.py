"""The sea that all benchmarks use, and how they are timed."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from wavetasks.arrays import Array
from wavetasks.recipe.checking import key_path, with_value

SECOND_ORDER = {"sea.order": 2, "sea.cutoff": 0.38}


def storm(side: int, samples: int, changes: dict[str, Any] | None = None) -> dict[str, Any]:
    """One short-crested member on a square grid. `changes` are by dotted key."""
    system = {
        "spectrum": {"kind": "jonswap", "hs": 4, "tp": 10},
        "spreading": {"kind": "cos2s", "s": 10},
        "from_direction": 240,
    }
    recipe: dict[str, Any] = {
        "seed": 7,
        "sea": {"depth": 30, "band": [0.05, 0.38], "systems": [system]},
        "time": {"duration": samples / 2, "step": 0.5},
        "grid": {"nx": side, "ny": side, "dx": 4, "dy": 4},
    }
    for key, value in (changes or {}).items():
        recipe = with_value(recipe, key_path(key), value)
    return recipe


def best_seconds(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best time of each on one thread. They take turns, so that all meet the same noise."""
    best = [math.inf] * len(works)
    with threadpool_limits(1):
        for _ in range(rounds):
            for index, work in enumerate(works):
                started = time.perf_counter()
                work()
                best[index] = min(best[index], time.perf_counter() - started)
    return best


def agree(ours: Array, theirs: Array, tolerance: float = 1e-4) -> None:
    """A faster answer counts only if it is the same answer."""
    error = np.abs(ours - theirs).max() / np.sqrt(np.mean(np.abs(theirs) ** 2))
    if not error <= tolerance:
        raise SystemExit(f"the results differ by {error:.2g} of their size")


def show_ratio(work: str, ours: float, other: float, name: str) -> None:
    ratio = f"{ours / other:.2f} x {name}"
    if other > ours:
        ratio = f"{other / ours:,.1f} x faster than {name}"
    print(f"{work:52} {ours:8.4f} s against {other:8.4f} s: {ratio}", flush=True)
