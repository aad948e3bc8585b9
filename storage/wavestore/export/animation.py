"""The surface as a GIF, written frame by frame. A colour's index is a level of elevation."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from PIL import GifImagePlugin, Image, ImageDraw

from wavestore.export.selection import Selection, spilled
from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError

N_COLOURS = 65  # more would only swell the file
TOP = 24  # pixels above the surface, for the time
BOTTOM = 44  # and below it, for the scale
_WHITE, _BLACK = N_COLOURS, N_COLOURS + 1
_SIDE, _MAX_SIDE, _MIN_SIDE = 480, 1024, 240
_DEFAULT_FRAMES = 200
_MIN_DELAY = 20  # ms; viewers slow down anything shorter


def write_gif(selection: Selection, path: Path) -> list[str]:
    data, notes = selection.data, []
    name = next((each for each in ("elevation", "elevation_linear") if each in data), None)
    if selection.site_dim or not name or len(selection.choice.fields) > 1:
        raise InputError(
            "an animation shows the elevation on a grid. Export points as .csv or .nc."
        )
    stride = math.ceil(max(data.sizes["x"], data.sizes["y"]) / _MAX_SIDE)
    surface = data[name].isel(case=0, member=0, x=slice(0, None, stride), y=slice(0, None, stride))
    if math.isinf(selection.choice.stop) and data.sizes["time"] > _DEFAULT_FRAMES:
        surface = surface.isel(time=slice(_DEFAULT_FRAMES))
        notes.append(
            f"It shows the first {_DEFAULT_FRAMES} samples; --start and --stop choose others."
        )
    frames, x, y = spilled(surface, path.parent), surface["x"].values, surface["y"].values
    reach = max(float(np.abs(frame).max()) for frame in frames) or 1.0
    delay = min(max(_MIN_DELAY, round(100 * selection.step) * 10), 10_000)
    with path.open("wb") as file:
        for index, (time, frame) in enumerate(zip(surface["time"].values, frames, strict=True)):
            image = _framed(_picture(frame / reach, x, y), f"t = {time:g} s", reach, x, y)
            if not index:
                info = {"loop": 0, "optimize": False, "comment": f"levels span +-{reach:.9g} m"}
                file.writelines(GifImagePlugin.getheader(image, info=info)[0])
            file.writelines(GifImagePlugin.getdata(image, duration=delay))
        file.write(b";")
    return notes


def _levels(scaled: Floats) -> Array:
    return np.asarray(np.rint((scaled + 1) / 2 * (N_COLOURS - 1)), np.uint8)


def _picture(scaled: Floats, x: Floats, y: Floats) -> Array:
    """A map with north up, or a side view of a grid that is one line."""
    if min(scaled.shape) == 1:
        line = np.interp(
            np.linspace(0, scaled.size - 1, _MAX_SIDE), range(scaled.size), scaled.ravel()
        )
        height = np.linspace(1, -1, _MIN_SIDE)[:, None]
        return np.where(height <= line, _levels(line), _WHITE).astype(np.uint8)
    extent = np.array([len(x) * (x[1] - x[0]), len(y) * (y[1] - y[0])])
    longest = max(_SIDE, *scaled.shape)
    width, rows = np.rint(longest * extent / extent.max()).clip(_MIN_SIDE).astype(int).tolist()
    image = Image.fromarray(np.array(scaled[::-1], np.float32))
    return _levels(np.asarray(image.resize((width, rows), Image.Resampling.BILINEAR)))


def _framed(picture: Array, caption: str, reach: float, x: Floats, y: Floats) -> Image.Image:
    width, below = picture.shape[1], TOP + len(picture)
    pixels = np.pad(picture, ((TOP, BOTTOM), (0, 0)), constant_values=_WHITE)
    pixels[below + 6 : below + 18] = _levels(np.linspace(-1, 1, width))
    image = Image.fromarray(pixels)
    colours = colormaps["RdBu_r"](np.linspace(0, 1, N_COLOURS), bytes=True)[:, :3]
    image.putpalette([*colours.ravel().tolist(), 255, 255, 255, 0, 0, 0])
    pen = ImageDraw.Draw(image)
    pen.text((4, 6), caption, _BLACK)
    pen.text((width - 4, 6), f"{x[-1]:g} m east by {y[-1]:g} m north", _BLACK, anchor="ra")
    pen.text((4, below + 22), f"{-reach:.3g} m", _BLACK)
    pen.text((width - 4, below + 22), f"{reach:.3g} m", _BLACK, anchor="ra")
    return image
