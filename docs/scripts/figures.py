"""Redraw the manual's figures in one process: `python -m docs.scripts.figures [NAME ...]`."""

import contextlib
import io
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from scipy import signal

import wavetasks
from docs.scripts.seascape import draw_seascape
from wavetasks.estimators.crossings import single_waves

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES, IMAGES = ROOT / "examples", ROOT / "docs/images"
PALETTE_SIZE = 96  # colours; it keeps each picture to a few tens of kB
STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1,
    "legend.frameon": False,
}
TIME, ELEVATION, FREQUENCY = "time (s)", "elevation (m)", "frequency (Hz)"


def _simulate(example: str, **changes: Any) -> xr.Dataset:
    """Return an example's ensemble with some top-level keys replaced."""
    recipe = yaml.safe_load((EXAMPLES / f"{example}.yaml").read_text())
    with contextlib.chdir(EXAMPLES):
        return wavetasks.simulate(recipe | changes)


def _panels(rows: int, columns: int, height: float = 2.6, **options: Any) -> tuple[Figure, Any]:
    return plt.subplots(rows, columns, figsize=(7.6, height), layout="constrained", **options)


def _map(axes: Axes, frame: xr.DataArray, limit: float) -> Any:
    extent = (0, float(frame.x[-1]), 0, float(frame.y[-1]))
    options: dict[str, Any] = {"cmap": "RdBu_r", "interpolation": "bicubic", "origin": "lower"}
    return axes.imshow(frame, extent=extent, vmin=-limit, vmax=limit, **options)


def _spectrum(series: Any, rate: float) -> tuple[Any, Any]:
    """Return frequencies and Welch's density, averaged over the first axis of (member, time)."""
    freq, density = signal.welch(np.asarray(series), rate, nperseg=round(128 * rate))
    return freq, density.mean(axis=0)


def storm() -> Figure:
    frames = _simulate("storm", members=3).elevation[0, :, 0]
    figure, panels = _panels(1, 3, 2.4, sharey=True)
    for member, axes in enumerate(panels):
        image = _map(axes, frames[member], 3)
        axes.set(title=f"member {member}", xlabel="x (m)")
    panels[0].set_ylabel("y (m)")
    figure.colorbar(image, label=ELEVATION)
    return figure


def buoy() -> Figure:
    sea = _simulate("buoy", grid={"nx": 1, "ny": 1, "dx": 4, "dy": 4})
    series = sea.elevation[0, :, :, 0, 0]
    figure, (left, right) = _panels(1, 2, width_ratios=[1, 2])
    left.plot(*_spectrum(series, 2))
    left.set(xlabel=FREQUENCY, ylabel="density (m²/Hz)", xlim=(0, 0.4))
    for member in range(2):
        right.plot(sea.time[:300], series[member, :300], label=f"member {member}")
    right.set(xlabel=TIME, ylabel=ELEVATION)
    right.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def gauges() -> Figure:
    sea = _simulate("gauges", members=4).elevation[0]
    figure, (left, right) = _panels(1, 2, width_ratios=[1, 2])
    left.plot(*_spectrum(sea[..., 0], 2))
    left.set(xlabel=FREQUENCY, ylabel="density (m²/Hz)", xlim=(0, 0.4))
    right.plot(sea.time[:120], sea[0, :120], label=list(sea.point.values))
    right.set(xlabel=TIME, ylabel=ELEVATION)
    right.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def second_order() -> Figure:
    grid, fields = {"nx": 1, "ny": 1, "dx": 8, "dy": 8}, ["elevation", "elevation_linear"]
    time = {"duration": 1800, "step": 0.25}
    sea = _simulate("second-order", members=1, grid=grid, fields=fields, time=time).squeeze()
    crest = float(sea.elevation.idxmax())
    near = sea.sel(time=slice(crest - 35, crest + 35))
    figure, axes = _panels(1, 1)
    axes.plot(near.time, near.elevation, label="second order")
    axes.plot(near.time, near.elevation_linear, "--", label="linear part")
    axes.plot(near.time, near.elevation - near.elevation_linear, label="bound waves")
    axes.set(xlabel=TIME, ylabel=ELEVATION)
    axes.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def design_wave() -> Figure:
    series = _simulate("design-wave").elevation[0].sel(x=40, y=40, time=slice(20, 100))
    figure, axes = _panels(1, 1)
    axes.plot(series.time, series.T, color="C0", alpha=0.3)
    axes.plot(series.time, series.mean("member"), "k", label="mean of 16 members")
    axes.set(xlabel=TIME, ylabel=ELEVATION)
    axes.legend()
    return figure


def design_gauges() -> Figure:
    sea = _simulate("design-gauges").elevation[0].sel(time=slice(100, 160))
    figure, panels = _panels(1, 3, 2.3, sharey=True)
    for axes, (x, y) in zip(panels, [(0, 0), (10, 0), (70, 30)], strict=True):
        axes.plot(sea.time, sea.sel(x=x, y=y).T, color="C0", alpha=0.4)
        axes.set(title=f"x = {x} m, y = {y} m", xlabel=TIME)
    panels[0].set_ylabel(ELEVATION)
    return figure


def moored() -> Figure:
    sea = _simulate("moored", members=1).squeeze().sel(time=slice(0, 900))
    figure, panels = _panels(3, 1, 3.2, sharex=True)
    for axes, name in zip(panels, ["elevation", "heave", "offset"], strict=True):
        axes.plot(sea.time, sea[name], linewidth=0.7)
        axes.set_ylabel(f"{name} (m)")
    panels[-1].set_xlabel(TIME)
    return figure


def kinematics() -> Figure:
    sea = _simulate("kinematics", members=1).squeeze()
    crest = float(sea.elevation.idxmax())
    near = sea.sel(time=slice(crest - 15, crest + 15))
    figure, (left, right) = _panels(1, 2, sharey=True, width_ratios=[2, 1])
    left.fill_between(near.time, -30, near.elevation, alpha=0.3)
    left.set(xlabel=TIME, ylabel="z (m)")
    for marker, when in [("crest", crest), ("trough", float(near.elevation.idxmin()))]:
        profile = sea.sel(time=when)
        (line,) = right.plot(profile.u.where(profile.wet > 0), profile.z, ".-", label=marker)
        left.axvline(when, color=line.get_color())
    right.set_xlabel("horizontal velocity u (m/s)")
    right.legend()
    return figure


def monopile() -> Figure:
    sea = _simulate("monopile").squeeze()
    largest = abs(sea.moment).max("time")
    figure, (left, right) = _panels(1, 2)
    worst = sea.isel(largest.argmax(...))
    peak = float(abs(worst.moment).idxmax())
    near = worst.sel(time=slice(peak - 40, peak + 40))
    left.plot(near.time, near.moment)
    left.set(xlabel=TIME, ylabel="moment (MN m)")
    right.plot(sea.hs, largest, ".", color="C0", alpha=0.4)
    right.set(xlabel="Hs (m)", ylabel="largest moment in 3 h (MN m)")
    return figure


def roll() -> Figure:
    angle = _simulate("roll")["roll"].squeeze() * (180 / np.pi)
    figure, (left, right) = _panels(1, 2, width_ratios=[2, 1])
    left.plot(angle.time[:1200], angle[0, :1200], linewidth=0.7)
    left.set(xlabel=TIME, ylabel="roll (deg)")
    right.ecdf(abs(angle).max("time"))
    right.set(xlabel="largest roll in 3 h (deg)", ylabel="share of members below")
    return figure


def rogue() -> Figure:
    records = _simulate("rogue").elevation[0, :, :, 0, ::16].transpose("member", "x", "time")
    section = yaml.safe_load((EXAMPLES / "rogue.yaml").read_text())["sea"]
    hs, series = 4 * float(records.std()), records.values.reshape(-1, records.sizes["time"])
    second = _simulate(
        "rogue",
        sea=section | {"order": 2, "band": [0.062, 0.185]},
        method="plane-waves",
        grid={"nx": 64, "ny": 1, "dx": 160, "dy": 160},
    ).elevation[0, :, :, 0]
    figure, (left, right) = _panels(1, 2)
    record, time = np.unravel_index(series.argmax(), series.shape)
    near = np.arange(max(0, time - 60), min(series.shape[1], time + 60))
    left.plot(near, series[record, near])
    left.set(xlabel=TIME, ylabel=ELEVATION)
    bound = second.transpose("member", "x", "time").values.reshape(series.shape)
    for label, each in [("order 3", series), ("second order", bound)]:
        crests = np.concatenate([single_waves(one, 1)[0] for one in each])
        right.ecdf(crests / (4 * each.std()), complementary=True, label=label)
    levels = np.linspace(0, 1.3)
    right.semilogy(levels, np.exp(-8 * levels**2), "k--", label="Rayleigh")
    right.set(xlabel=f"crest / Hs, of {hs:.1f} m", ylabel="share of waves above", ylim=(1e-5, 1))
    right.legend()
    return figure


def current() -> Figure:
    section = yaml.safe_load((EXAMPLES / "current.yaml").read_text())["sea"]
    figure, (left, right) = _panels(1, 2)
    for label, currents in [("still water", ()), ("opposing current", section["current"])]:
        sea = _simulate("current", sea=section | {"current": currents}).squeeze()
        left.semilogy(*_spectrum(sea.elevation, 4), label=label)
        crest = sea.isel(sea.elevation.argmax(...))
        right.plot(crest.u.where(crest.wet > 0), crest.z, ".-")
    left.set(xlabel=FREQUENCY, ylabel="density (m²/Hz)", xlim=(0, 0.7), ylim=(1e-3, 100))
    right.set(xlabel="u under the highest crest (m/s)", ylabel="z (m)")
    left.legend()
    return figure


def regular() -> Figure:
    sea = _simulate("regular").squeeze().sel(time=slice(0, 30))
    figure, axes = _panels(1, 1, 2.2)
    axes.plot(sea.time, sea.elevation, label="Stokes, second order")
    axes.plot(sea.time, sea.elevation_linear, "--", label="Airy")
    axes.set(xlabel=TIME, ylabel=ELEVATION)
    axes.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    return figure


def joint() -> Figure:
    sea = _simulate("joint", members=4).series[0]
    given = np.loadtxt(EXAMPLES / "data/gauges.csv", delimiter=",", skiprows=2)[:, 1:]
    figure, panels = _panels(1, 3, 2.3)
    for index, axes in enumerate(panels):
        axes.plot(*_spectrum(given[None, :, index], 1), label="given record")
        axes.plot(*_spectrum(sea[..., index], 1), label="new records")
        unit = sea.channel_units.values[index]
        axes.set(title=sea.channel.values[index], xlabel=FREQUENCY, xlim=(0, 0.35))
        axes.set_ylabel(f"density ({unit}²/Hz)")
    figure.legend(*panels[0].get_legend_handles_labels(), ncols=2, loc="outside upper center")
    return figure


def bulk() -> Figure:
    cases = yaml.safe_load((EXAMPLES / "bulk.yaml").read_text())["cases"]
    cases["sample"]["count"] = 4
    sea = _simulate("bulk", cases=cases, output={})
    figure, panels = _panels(1, 4, 2.3, sharey=True)
    for case, axes in enumerate(panels):
        one = sea.isel(case=case)
        image = _map(axes, one.elevation[0, 0], 4)
        axes.set(title=f"Hs {one.hs:.1f} m, Tp {one.tp:.1f} s\nfrom {one.from_direction:.0f}°")
        axes.set_xlabel("x (m)")
    panels[0].set_ylabel("y (m)")
    figure.colorbar(image, label=ELEVATION)
    return figure


def tutorial() -> Figure:
    """Return the figure that the tutorial's own snippet draws."""
    page = (ROOT / "docs/tutorial.md").read_text()
    (code,) = [c for c in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "savefig" in c]
    plt.rcdefaults()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copy(EXAMPLES / "storm.yaml", folder)
        exec(code, {})
    return plt.gcf()


GALLERY = (
    *(storm, buoy, gauges, second_order, design_wave, design_gauges),
    *(moored, kinematics, monopile, roll, rogue, current, regular, joint, bulk),
)
FIGURES: dict[str, Callable[[], Figure]] = {
    draw.__name__.replace("_", "-"): draw for draw in (*GALLERY, tutorial)
}


def _save(name: str) -> Path:
    if name == "sea":
        draw_seascape().save(IMAGES / "sea.jpg", quality=82, optimize=True)
        return IMAGES / "sea.jpg"
    buffer, path = io.BytesIO(), IMAGES / f"{name}.png"
    with plt.style.context(STYLE):
        FIGURES[name]().savefig(buffer, dpi=100)
    plt.close("all")
    picture = Image.open(buffer).convert("RGB")
    picture.quantize(PALETTE_SIZE, Image.Quantize.MAXCOVERAGE, kmeans=2).save(path, optimize=True)
    return path


if __name__ == "__main__":
    plt.switch_backend("agg")
    # Some figures need only a moment of sea, or a few far points, on purpose.
    warnings.simplefilter("ignore", UserWarning)
    for name in sys.argv[1:] or ["sea", *FIGURES]:
        saved = _save(name)
        print(f"{saved.relative_to(ROOT)}: {saved.stat().st_size / 1000:.0f} kB", flush=True)
