"""Faults that a broken kernel or worker could leave in an array, and ensembles to plant them in."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.setting import storm
from wavetasks.arrays import Floats
from wavetasks.planning.layout import Layout
from wavetasks.readers.recipe_file import load_recipe

_EXAMPLES = Path(__file__).parent.parent / "examples"


class Victim(NamedTuple):
    """The array to spoil in place, with one member's record and one chunk of that picked out."""

    whole: Floats  # (case, member, time, y, x)
    record: Floats  # (time, y, x)
    chunk: tuple[slice, ...]  # within the record
    other: Floats  # the record of another member or case
    std: float
    random: np.random.Generator


def _set(target: Floats, values: Floats | float) -> None:
    target[...] = np.array(values)  # a copy, since the values may be a view of the target


def _transpose(values: Floats) -> None:
    side = min(values.shape[-2:])
    _set(values[..., :side, :side], values[..., :side, :side].swapaxes(-1, -2))


def _swap(victim: Victim) -> None:
    record = victim.record.copy()
    _set(victim.record, victim.other)
    _set(victim.other, record)


def _repeat_first_half(victim: Victim) -> None:
    half = len(victim.record) // 2
    _set(victim.record[half : 2 * half], victim.record[:half])


def _seam(victim: Victim) -> None:
    later = victim.record[len(victim.record) // 2 :]
    _set(later, np.roll(later, 1, axis=0))


def _spike(victim: Victim, stds: float) -> None:
    victim.record[tuple(victim.random.integers(victim.record.shape))] += stds * victim.std


def _noise(victim: Victim, part: Floats, stds: float) -> None:
    part += stds * victim.std * victim.random.standard_normal(part.shape, np.float32)


FAULTS: dict[str, Callable[[Victim], None]] = {
    "all 1% too high": lambda v: _set(v.whole, 1.01 * v.whole),
    "all 10% too high": lambda v: _set(v.whole, 1.1 * v.whole),
    "all negated": lambda v: _set(v.whole, -v.whole),
    "all offset by 1% of the std": lambda v: _set(v.whole, v.whole + 0.01 * v.std),
    "all transposed": lambda v: _transpose(v.whole),
    "all mirrored": lambda v: _set(v.whole, v.whole[..., ::-1]),
    "all reversed in time": lambda v: _set(v.whole, v.whole[:, :, ::-1]),
    "all crests clipped at 2 std": lambda v: _set(v.whole, v.whole.clip(None, 2 * v.std)),
    "all crests clipped at 3 std": lambda v: _set(v.whole, v.whole.clip(None, 3 * v.std)),
    "a record 1% too high": lambda v: _set(v.record, 1.01 * v.record),
    "a record of zeros": lambda v: _set(v.record, 0),
    "a record copied from another": lambda v: _set(v.record, v.other),
    "two records swapped": _swap,
    "a record that repeats its first half": _repeat_first_half,
    "a record shifted by a step": lambda v: _set(v.record, np.roll(v.record, 1, axis=0)),
    "a record transposed": lambda v: _transpose(v.record),
    "a record reversed": lambda v: _set(v.record, v.record[::-1]),
    "a seam in time": _seam,
    "a chunk of zeros": lambda v: _set(v.record[v.chunk], 0),
    "a chunk of another record": lambda v: _set(v.record[v.chunk], v.other[v.chunk]),
    "a stale chunk": lambda v: _set(v.record[v.chunk], np.roll(v.record, 7, axis=0)[v.chunk]),
    "a chunk shifted in x": lambda v: _set(
        v.record[v.chunk], np.roll(v.record, 1, axis=2)[v.chunk]
    ),
    "a chunk 1% too high": lambda v: _set(v.record[v.chunk], 1.01 * v.record[v.chunk]),
    "a chunk offset by 1% of the std": lambda v: _set(
        v.record[v.chunk], v.record[v.chunk] + 0.01 * v.std
    ),
    "a chunk with noise of 1% of the std": lambda v: _noise(v, v.record[v.chunk], 0.01),
    "a frame of zeros": lambda v: _set(v.record[len(v.record) // 3], 0),
    "the last frame of zeros": lambda v: _set(v.record[-1], 0),
    "a spike of 5 std": lambda v: _spike(v, 5),
    "a spike of 20 std": lambda v: _spike(v, 20),
    "a value of 1e12": lambda v: _spike(v, 1e12 / v.std),
    "a column negated": lambda v: _set(v.record[..., -1], -v.record[..., -1]),
    "a column copied": lambda v: _set(v.record[..., -1], v.record[..., 0]),
    "a column of zeros": lambda v: _set(v.record[..., -1], 0),
    "a row with noise": lambda v: _noise(v, v.record[:, -1], 1),
}


def plant(fault: str, values: Floats, layout: Layout, step: float, seed: int = 0) -> Floats | None:
    """Return a layer with a fault in its last record, rounded to the packing `step`.

    Return None if the fault changes nothing there, as transposing a single row does.
    """
    whole = values.copy()
    records = whole.reshape(-1, *whole.shape[2:])
    chunk = tuple(slice(size) for size in layout.chunk[2:])
    std = float(records[-1].std())
    FAULTS[fault](Victim(whole, records[-1], chunk, records[0], std, np.random.default_rng(seed)))
    if step:
        whole = np.rint(whole / np.float32(step)) * np.float32(step)
    return None if np.array_equal(whole, values) else whole


def _example(name: str, *settings: str) -> dict[str, Any]:
    return load_recipe(_EXAMPLES / f"{name}.yaml", settings).model_dump()


_TWO = {"members": 2}
_POINTS = [{"name": str(x), "x": x, "y": x / 3, "z": -1 - x / 4} for x in (0, 10, 40)]
_AT_POINTS = {"members": 2, "grid": None, "points": _POINTS}
_SHIP = {"name": "ship", "x": 0, "y": 0, "speed": 5, "heading": 100}
_KINEMATICS = {"members": 2, "fields": ["u", "w", "pressure"]}
_CREST = {"condition": {"crest": {"height": 4, "time": 100}}}
_FEW_WAVES = {"method": {"kind": "plane-waves", "min_waves": 200}}

# Each recipe, with the layers that get the faults.
ENSEMBLES: dict[str, tuple[dict[str, Any], list[str]]] = {
    "long": (
        storm(8, 3600, _TWO | {"output.chunks": {"time": 600, "y": 4, "x": 4}}),
        ["elevation"],
    ),
    "clip": (storm(64, 32, _TWO), ["elevation"]),
    "bulk, packed": (_example("bulk", "cases.sample.count=6"), ["elevation"]),
    "order 2, kinematics": (
        storm(4, 600, _KINEMATICS | _FEW_WAVES | {"sea.order": 2, "grid.z": [-3]}),
        ["elevation", "u[0]", "w[0]", "pressure[0]"],
    ),
    "Wheeler, packed": (
        storm(
            3,
            400,
            _KINEMATICS
            | _FEW_WAVES
            | {"sea.stretching": "wheeler", "grid.z": [-0.5], "output.dtype": "int16"},
        ),
        ["u[0]", "wet[0]"],
    ),
    "responses": (
        _example("moored", "members=2", "time.duration=600") | _FEW_WAVES,
        ["heave", "drift", "offset"],
    ),
    "design wave": (storm(1, 600, _AT_POINTS | _CREST), ["elevation"]),
    "moving point": (
        storm(1, 600, _AT_POINTS | _FEW_WAVES | {"points": [_SHIP, *_POINTS]}),
        ["elevation"],
    ),
    "equal-energy": (storm(4, 600, _TWO | {"method": "equal-energy"}), ["elevation"]),
    "cholesky": (
        storm(3, 600, _TWO | {"method": {"kind": "cholesky", "min_waves": 200}}),
        ["elevation"],
    ),
    "harmonics": (
        storm(1, 600, _AT_POINTS | {"method": {"kind": "harmonics", "components": 50}}),
        ["elevation"],
    ),
    "joint, filter": (
        _example("joint", "members=2", "time.duration=600", "method=filter"),
        ["series"],
    ),
}
