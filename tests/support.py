"""Small recipes, input files and independent sums that many tests use."""

import gzip
import tarfile
import warnings
from pathlib import Path

import numpy as np
import yaml

import wavetasks
from wavestore import lifecycle, pipeline
from wavestore.location import locate
from wavestore.stages import FACTOR, REALIZE, STAGES, VALIDATE
from wavestore.store import open_store
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.planning.layout import lay_out
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.recipe.checking import key_path, with_value

ROOT = Path(__file__).parent.parent

_SHORTHANDS = {
    "spectrum": "sea.systems.0.spectrum",
    "spreading": "sea.systems.0.spreading",
    "from_direction": "sea.systems.0.from_direction",
    "duration": "time.duration",
    "step": "time.step",
    "chunks": "output.chunks",
    **{key: f"sea.{key}" for key in ("depth", "band", "amplitudes", "systems", "order", "cutoff")},
}


def recipe(**changes):
    """A short-crested storm on a small grid. `points` may be given as (x, y) or (x, y, z)."""
    content = {
        "name": "test",
        "seed": 1,
        "members": 2,
        "sea": {
            "depth": 30,
            "systems": [
                {
                    "spectrum": {"kind": "jonswap", "hs": 4, "tp": 10},
                    "spreading": {"kind": "cos2s", "s": 10},
                    "from_direction": 240,
                }
            ],
        },
        "time": {"duration": 600, "step": 0.5},
        "grid": {"nx": 6, "ny": 5, "dx": 6, "dy": 7},
    }
    if points := changes.get("points"):
        del content["grid"]
        changes["points"] = [
            each if isinstance(each, dict) else dict(zip("xyz", each, strict=False), name=f"p{i}")
            for i, each in enumerate(points)
        ]
    for key, value in changes.items():
        content = with_value(content, key_path(_SHORTHANDS.get(key, key)), value)
    return content


def grid(nx, ny, dx=4, dy=4):
    return {"nx": nx, "ny": ny, "dx": dx, "dy": dy}


def evolving(**changes):
    """A minute of a long-crested sea that is stepped through time."""
    keys = {"method": "hos", "spreading": None, "from_direction": 270, "depth": "deep"}
    return recipe(**keys | {"grid": grid(128, 1, 10), "duration": 60, "step": 1} | changes)


def unpack_tar(path, folder, prefix=""):
    with tarfile.open(path) as archive:
        # Python has had the filter only since 3.11.4, and Debian 12 has 3.11.2.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder, [each for each in archive if each.name.startswith(prefix)])


def saved(content, folder, name="recipe.yaml"):
    (folder / name).write_text(yaml.safe_dump(content))
    return folder / name


def simulate(content):
    """Without the cautions, which have tests of their own."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return wavetasks.simulate(content)


def made(content):
    """The job, and its fields as (case, member, time, y, x)."""
    ensemble = load_ensemble(content)
    return ensemble, realize_whole(ensemble, lay_out(ensemble))


def direct_sum(waves, time, x, y):
    """The elevation at samples given by three arrays of one shape."""
    time, x, y = (np.asarray(each, float)[..., None] for each in (time, x, y))
    angle = waves.kx.values * x + waves.ky.values * y - waves.omega.values * time
    return (waves.amplitude.values * np.cos(angle + waves.phase.values)).sum(axis=-1)


def begin_store(content, folder, overwrite=False):
    """A store with its factors, and no block yet."""
    store = lifecycle.begin(locate(folder), make_plan(load_ensemble(content)), overwrite=overwrite)
    FACTOR.work(store, FACTOR.pending(store))
    return store


def _run(store, stages, report):
    # Drawing the report takes longer than all else in a small store.
    return pipeline.run_stages(store, pipeline.run_serially, stages, report=report)[1]


def judge_store(folder, report=False):
    return _run(open_store(folder), [VALIDATE], report)


def finish_store(folder):
    """Runs what is left of a begun store from the store alone, as a worker does."""
    return _run(open_store(folder), STAGES, report=False)


def write_store(content, folder, overwrite=False, report=False):
    """Runs all stages in this process, and returns the blocks that it had to write."""
    store = begin_store(content, folder, overwrite)
    blocks = REALIZE.pending(store)
    _run(store, STAGES, report)
    return blocks


def write_reported_store(content, folder):
    write_store(content, folder, report=True)


def failed(verdict):
    return {check.name for check in verdict.failed}


def files_of(folder):
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file()
    }


BUOY_FREQ = np.round(np.arange(0.03, 0.4001, 0.005), 4)


def buoy_density(hs=2.0, peak=0.1, freq=BUOY_FREQ):
    """Pierson-Moskowitz in closed form."""
    return 5 / 16 * hs**2 * peak**4 / freq**5 * np.exp(-1.25 * (peak / freq) ** 4)


def write_buoy(folder, rows=None, freq=BUOY_FREQ, directions=(60, 60, 80, 50), suffix=".txt"):
    """Historical NDBC files with hourly records. `directions` are alpha1, alpha2, r1 and r2."""
    rows = [buoy_density(freq=freq)] if rows is None else rows
    tables = {"w": rows}
    for letter, value in zip("dijk", directions or (), strict=False):
        tables[letter] = [np.broadcast_to(value, len(freq))] * len(rows)
    for letter, table in tables.items():
        lines = ["#YY  MM DD hh mm " + " ".join(f"{each:.6f}" for each in freq)]
        for hour, row in enumerate(table):
            lines.append(f"2020 01 02 {hour:02} 40 " + " ".join(f"{each:.6g}" for each in row))
        content = "\n".join([*lines, ""]).encode()
        path = folder / f"00000{letter}2020{suffix}"
        path.write_bytes(gzip.compress(content) if suffix.endswith(".gz") else content)
    return folder / f"00000w2020{suffix}"


def file_recipe(path, record=0, **changes):
    system = {"spectrum": {"kind": "file", "path": str(path), "record": record}}
    return recipe(systems=[system], **changes)


def mean_from_direction(waves):
    """Of `components`, weighted by energy."""
    unit = (waves.kx + 1j * waves.ky) / np.hypot(waves.kx, waves.ky)
    return float(270 - np.degrees(np.angle((unit * waves.amplitude**2).values.sum()))) % 360


GAUGE_FREQ = np.linspace(0, 0.5, 257)


def known_matrix(scales=(1, 1, 1), freq=GAUGE_FREQ):
    """A sea; the same 1.5 s later, with noise; and its low-passed part, with other noise."""
    sea = np.exp(-(((freq - 0.15) / 0.05) ** 2)) + 0.1 * np.exp(-(((freq - 0.3) / 0.05) ** 2))
    gains = np.array([1 + 0 * freq, np.exp(-2j * np.pi * freq * 1.5), 1 / (1 + 8j * freq)]).T
    csd = sea[:, None, None] * gains.conj()[:, :, None] * gains[:, None]
    csd += sea[:, None, None] * np.diag([0, 0.3, 0.05])
    return csd * np.outer(scales, scales)


def joint_recipe(folder, csd=None, freq=GAUGE_FREQ, arrays=None, **changes):
    path = folder / "matrix.npz"
    np.savez(path, freq=freq, csd=known_matrix() if csd is None else csd, **arrays or {})
    content = recipe(**{"duration": 1800} | changes)
    del content["sea"], content["grid"]
    return content | {"joint": {"cross_spectrum": str(path), **content.get("joint", {})}}
