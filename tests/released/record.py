"""Records what a release makes of every example, method and kind of input.

    python tests/released/record.py CHECKOUT ARCHIVE.tar.xz

Run it with that release installed; CHECKOUT is its source tree. It uses the public interface
alone. An archive is recorded once for each release, and never again.

The archive holds `recipes/NAME.yaml` with their input files, `stores/NAME.zarr` for the small
recipes, and `pins.json` with the hash, layout, sample values and verdict of every recipe.
"""

import json
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
import yaml

import waveflows
import wavestore

FREQ = np.round(np.arange(0.04, 0.401, 0.02), 2)
DIRECTIONS = np.arange(0, 360, 30.0)
STORM = {"kind": "jonswap", "hs": 4, "tp": 10}
POINTS = [{"name": "a", "x": 0, "y": 0, "z": -2}, {"name": "b", "x": 12, "y": 5, "z": -9}]
SAMPLED_VALUES = 8


def pierson_moskowitz(hs=2.0):
    return 5 / 16 * hs**2 * 0.1**4 / FREQ**5 * np.exp(-1.25 * (0.1 / FREQ) ** 4)


def write_table(path, header, *columns):
    rows = np.column_stack([each.ravel() for each in np.broadcast_arrays(*columns)])
    np.savetxt(path, rows, "%.6g", ",", header=header, comments="")


def write_spectra(folder):
    rows = [pierson_moskowitz(1), pierson_moskowitz(2) * 0 + 999, pierson_moskowitz(3)]
    tables = {"w": rows, "d": [60] * 3, "i": [70] * 3, "j": [80] * 3, "k": [50] * 3}
    for letter, table in tables.items():
        lines = ["#YY  MM DD hh mm " + " ".join(map(str, FREQ))]
        for hour, row in enumerate(table):
            values = " ".join(f"{each:.5g}" for each in np.broadcast_to(row, len(FREQ)))
            lines.append(f"2020 01 02 {hour:02} 40 {values}")
        (folder / f"00000{letter}2020.txt").write_text("\n".join(lines) + "\n")
    write_table(folder / "spectrum.csv", "frequency (Hz),S (m2/Hz)", FREQ, pierson_moskowitz())
    spreading = np.cos(np.radians(DIRECTIONS - 200) / 2) ** 8 / 100
    efth = np.array([np.outer(pierson_moskowitz(hs), spreading) for hs in (1, 2)]).round(6)
    times = np.array(["2020-01-02T00", "2020-01-02T03"], "datetime64[s]")
    xr.Dataset(
        {"efth": (("time", "freq", "dir"), efth), "dpt": ("time", [25.0, 26.0])},
        {"time": times, "freq": FREQ, "dir": DIRECTIONS},
    ).to_netcdf(folder / "model.nc", engine="scipy")


def write_joint_inputs(folder):
    gains = np.array([1 + 0 * FREQ, np.exp(-3j * np.pi * FREQ)]).T
    csd = gains.conj()[:, :, None] * gains[:, None] + np.diag([0, 0.3])
    csd *= np.exp(-(((FREQ - 0.2) / 0.07) ** 2))[:, None, None]
    np.savez(folder / "matrix.npz", freq=FREQ, csd=csd, names=["eta", "p"], units=["m", "kPa"])
    csd[8, 0, 1] *= 2
    np.savez(folder / "indefinite.npz", freq=FREQ, csd=csd)
    lines = (folder / "data/gauges.csv").read_text().splitlines()
    (folder / "gappy.csv").write_text("\n".join(lines[:400] + lines[420:]) + "\n")
    (folder / "minute.csv").write_text("\n".join(lines[:62]) + "\n")


def write_other_tables(folder):
    (folder / "points.csv").write_text("name,x (m),y (m)\nnorth,0,9\nsouth,3,-9\n")
    (folder / "cases.csv").write_text("label,hs,tp,probability\ncalm,1,8,0.7\nrough,5,12,0.3\n")
    (folder / "scatter.csv").write_text("Hs/Tp,8,10\n1,0.5,\n2.5,,0.5\n")
    freq, heading = FREQ[:, None], np.arange(0, 181, 45.0)
    size = np.exp(-((freq / 0.2) ** 2)) * (1 + heading / 400)
    header = "frequency_hz,heading_deg,amplitude,phase_deg"
    write_table(folder / "rao.csv", header, freq, heading, size, -200 * freq)
    write_table(folder / "rao-1d.csv", "frequency_hz,amplitude,phase_deg", FREQ, 2, 100 * FREQ)
    columns = np.broadcast_arrays(1 / freq, heading, 4, size, -90, 0, -size * (heading % 180 > 0))
    np.savetxt(folder / "body.4", np.column_stack([each.ravel() for each in columns]), "%.6g")
    write_table(folder / "drift.csv", "frequency_hz,drift", FREQ, 10 * FREQ)
    f1, f2 = np.meshgrid(FREQ[::2], FREQ[::2])
    header = "f1_hz,f2_hz,sum_re,sum_im,difference_re,difference_im"
    write_table(folder / "qtf.csv", header, f1, f2, f1 + f2, f1 * f2, 0.5, f1 - f2)


def few(kind="plane-waves"):
    return {"kind": kind, "min_waves": 60}


def sea(spectrum=STORM, water=None, **keys):
    """Two members at two points, of a short-crested storm or of another spectrum."""
    system = {"spectrum": spectrum}
    if spectrum["kind"] != "file":
        system |= {"spreading": {"kind": "cos2s", "s": 10}, "from_direction": 240}
    return {
        "seed": 3,
        "members": 2,
        "sea": {"depth": 30, "systems": [system]} | (water or {}),
        "time": {"duration": 200, "step": 0.5},
        "method": few(),
        **({} if "grid" in keys else {"points": POINTS}),
        **keys,
    }


def joint(method, **source):
    return {
        "seed": 3,
        "members": 2,
        "joint": source or {"cross_spectrum": "matrix.npz"},
        "time": {"duration": 200, "step": 0.5},
        "method": method,
    }


def file(path, **keys):
    return {"kind": "file", "path": path, **keys}


def grid(nx, ny, **keys):
    return {"nx": nx, "ny": ny, "dx": 5, "dy": 7, **keys}


def small_recipes():
    """The recipes whose stores are kept."""
    methods = {"cholesky": few("cholesky"), "arma": {"kind": "arma", "ar": 8, "ma": 8}}
    methods |= {kind: {"kind": kind, "tolerance": 0.05} for kind in ("filter", "regression")}
    for kind in ("harmonics", "equal-energy", "equal-frequency"):
        methods[kind] = {"kind": kind, "components": 32}
    families = [
        {"spectrum": {"kind": "tma", "hs": 1, "tz": 6}, "spreading": {"kind": "cosn", "n": 4}},
        {"spectrum": {"kind": "ochi-hubble", "hs": 1, "te": 12, "shape": 3}, "from_direction": 10},
        {"spectrum": {"kind": "ittc", "hs": 1, "t1": 7}},
        {
            "spectrum": {"kind": "gaussian", "hs": 1, "tp": 14},
            "spreading": {"kind": "wrapped-normal", "sigma": 10},
        },
    ]
    fields = ["velocity", "acceleration", "pressure", "slope"]
    spring = {"kind": "oscillator", "mass": 2, "damping": 0.4, "stiffness": 1}
    raos = [
        {"name": "heave", "kind": "rao", "path": "rao.csv", "units": "m"},
        {"name": "plain", "kind": "rao", "path": "rao-1d.csv", "phase": "lag"},
        {"name": "roll", "kind": "rao", "path": "body.4", "length": 20},
        {"name": "spring", "input": "heave", **spring},
    ]
    qtfs = [
        {"name": "drift", "kind": "qtf", "path": "drift.csv"},
        {"name": "full", "kind": "qtf", "path": "qtf.csv"},
        {"name": "offset", "input": "drift", **spring},
    ]
    ship = {"name": "ship", "x": 5, "y": 7, "speed": 4, "heading": 100}
    gauges = [{"name": "west", "x": 0, "y": 0}, {"name": "east", "x": 20, "y": 0}]
    short = {"time": {"duration": 40, "step": 0.5}}
    packed = {"dtype": "int16", "compression": "zstd", "shards": True, "chunks": {"time": 30}}
    return {
        "plane-waves": sea(),
        **{kind: sea(method=method) for kind, method in methods.items()},
        **{f"joint-{kind}": joint(method) for kind, method in methods.items()},
        "joint-records": joint(few("cholesky"), records="gappy.csv", segment=32),
        "joint-repaired": joint(few("cholesky"), cross_spectrum="indefinite.npz", repair=True),
        "families": sea(water={"systems": families, "amplitudes": "fixed"}),
        "flat": sea(STORM | {"hs": 0}, **short),
        "ndbc": sea(file("00000w2020.txt", record="latest")),
        "spectrum-table": sea(file("spectrum.csv"), points="points.csv"),
        "spectrum-netcdf": sea(file("model.nc"), {"depth": None}),
        "spectrum-of-series": sea(file("data/gauges.csv", channel="west")),
        "cases-sweep": sea(cases={"sweep": {"hs": [0, 3], "depth": [20, 50]}}, **short),
        "cases-table": sea(cases={"table": "cases.csv"}, **short),
        "cases-scatter": sea(cases={"table": "scatter.csv"}, **short),
        "cases-sample": sea(cases={"sample": {"count": 2, "ranges": {"tp": [8, 12]}}}, **short),
        "cases-ndbc": sea(file("00000w2020.txt"), cases={"records": {"skip_bad": True}}, **short),
        "cases-netcdf": sea(file("model.nc"), {"depth": None}, cases={"records": "all"}, **short),
        "kinematics": sea(water={"order": 2}, fields=[*fields, "elevation_linear"], **short),
        "wheeler": sea(
            water={"stretching": "wheeler"}, fields=fields, grid=grid(2, 1, z=[0.5, -4]), **short
        ),
        "packed": sea(fields=["velocity"], grid=grid(2, 2, z=[-3]), output=packed, **short),
        "moving": sea(points=[ship, POINTS[0]], responses=raos[::3]),
        "raos": sea(responses=raos, output={"dtype": "int16"}),
        "qtfs": sea(responses=qtfs, points=POINTS[:1]),
        "crest": sea(
            water={"order": 2}, condition={"crest": {"height": 4, "time": 20}}, points=POINTS[:1]
        ),
        "gauges": sea(
            {"kind": "jonswap", "hs": 2, "tp": 9},
            {"depth": 15},
            condition={"measured": {"path": "minute.csv", "gauges": gauges}},
            points=gauges,
        ),
    }


def large_recipes():
    """The recipes that take the kernels and layouts of wide grids and long records."""
    brief = {"time": {"duration": 2, "step": 0.5}}
    return {
        "clip": sea(grid=grid(300, 70), **brief),
        "bound-frames": sea(water={"order": 2}, grid=grid(300, 70), **brief),
        "bound-patches": sea(water={"order": 2}, grid=grid(40, 33, z=[-3]), fields=["pressure"]),
        "cholesky-grid": sea(
            water={"amplitudes": "fixed"}, grid=grid(12, 12), method="cholesky", members=40
        ),
        "lines-grid": sea(grid=grid(9, 9), method="equal-energy"),
        "long-filter": joint("filter") | {"time": {"duration": 700_000, "step": 0.5}, "members": 1},
    }


def write_recipes(folder, checkout):
    shutil.copytree(checkout / "examples/data", folder / "data")
    write_spectra(folder)
    write_joint_inputs(folder)
    write_other_tables(folder)
    for name, content in (small_recipes() | large_recipes()).items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    for path in (checkout / "examples").glob("*.yaml"):
        shutil.copy(path, folder / f"example-{path.name}")
    shutil.copy(checkout / "examples/pile/sea.yaml", folder / "example-pile.yaml")


def sample_values(values):
    """The standard deviation of an array, and a few values spread through it."""
    places = np.linspace(0, values.size - 1, SAMPLED_VALUES).astype(int)
    return {"std": float(values.std(dtype=float)), "values": values.ravel()[places].tolist()}


def pins_of(store):
    """What later releases must make of the same recipe."""
    dataset = wavestore.open(store)
    return {
        "recipe_hash": dataset.attrs["recipe_hash"],
        "layout": json.loads(dataset.attrs["wavetasks_layout"]),
        "variables": {name: sample_values(each.values) for name, each in dataset.items()},
        "checks": wavestore.status(store)["validation"]["checks"],
        "curves": sorted(np.load(store / "validation/curves.npz")),
    }


def record(checkout, archive):
    from prefect.task_runners import ThreadPoolTaskRunner

    produce = waveflows.produce.with_options(task_runner=ThreadPoolTaskRunner())
    with tempfile.TemporaryDirectory() as temporary:
        folder, pins = Path(temporary), {}
        write_recipes(folder / "recipes", checkout)
        for path in sorted(folder.glob("recipes/*.yaml")):
            store = folder / f"stores/{path.stem}.zarr"
            produce(path, store)
            pins[path.stem] = pins_of(store)
            if path.stem in small_recipes():
                # Pictures do not compress, and would be nine tenths of the archive.
                (store / "validation/report.html").unlink()
                (store / "validation/curves.npz").unlink()
            else:
                shutil.rmtree(store)
        (folder / "pins.json").write_text(json.dumps(pins, indent=1))
        with tarfile.open(archive, "w:xz") as tar:
            for name in ("pins.json", "recipes", "stores"):
                tar.add(folder / name, name)


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
