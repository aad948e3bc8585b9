"""The surface as a GIF, written frame by frame. A colour's index is a level of elevation."""

import math
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib import colormaps
from PIL import GifImagePlugin, Image, ImageDraw

from wavestore.exports.selection import Selection, buffered_values
from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError

# All these values are chosen.
N_COLOURS = 65  # more would only enlarge the file
TOP = 24  # pixels above the surface, for the time
BOTTOM = 44  # pixels below it, for the colour bar
_SIDE = 480  # pixels along the longer side, unless the grid has more nodes
_MIN_SIDE = 240
_MAX_SIDE = 1024
_BAR_TOP, _BAR_BOTTOM, _BAR_LABELS = 6, 18, 22  # pixels below the surface
_TEXT_MARGIN, _TEXT_TOP = 4, 6  # pixels from the edge
_DEFAULT_FRAMES = 200
_MIN_DELAY = 20  # ms; viewers slow down anything shorter
_MAX_DELAY = 10_000  # ms

# The palette entries after those of the elevation.
_WHITE = N_COLOURS
_BLACK = N_COLOURS + 1


def write_gif(selection: Selection, path: Path) -> list[str]:
    """Write one member's elevation as a GIF that plays in real time, and return notes for the user.

    Raises:
        InputError: The selection is not the elevation on a grid.
    """
    surface = _surface(selection)
    notes = []
    if math.isinf(selection.choice.stop) and surface.sizes["time"] > _DEFAULT_FRAMES:
        surface = surface.isel(time=slice(_DEFAULT_FRAMES))
        notes.append(
            f"It shows the first {_DEFAULT_FRAMES} samples; --start and --stop choose others."
        )
    delay = round(100 * selection.step) * 10  # a GIF counts in hundredths of a second
    _write_frames(surface, path, min(max(_MIN_DELAY, delay), _MAX_DELAY))
    return notes


def _surface(selection: Selection) -> xr.DataArray:
    """Return the elevation, of shape (time, y, x), thinned to at most `_MAX_SIDE` nodes a side."""
    data = selection.data
    names = [name for name in ("elevation", "elevation_linear") if name in data]
    if selection.site_dim or not names or len(selection.choice.fields) > 1:
        raise InputError(
            "an animation shows the elevation on a grid. Export points as .csv or .nc."
        )
    stride = math.ceil(max(data.sizes["x"], data.sizes["y"]) / _MAX_SIDE)
    nodes = slice(0, None, stride)
    return data[names[0]].isel(case=0, member=0, x=nodes, y=nodes)


def _write_frames(surface: xr.DataArray, path: Path, delay: int) -> None:
    """Write each time as one frame, shown for `delay` ms. Only one image is held in memory."""
    frames = buffered_values(surface, path.parent)
    x, y = surface["x"].values, surface["y"].values
    limit = max(float(np.abs(frame).max()) for frame in frames) or 1.0
    with path.open("wb") as file:
        for index, (time, frame) in enumerate(zip(surface["time"].values, frames, strict=True)):
            image = _annotate(_draw_surface(frame / limit, x, y), f"t = {time:g} s", limit, x, y)
            if index == 0:
                info = {"loop": 0, "optimize": False, "comment": f"levels span +-{limit:.9g} m"}
                file.writelines(GifImagePlugin.getheader(image, info=info)[0])
            file.writelines(GifImagePlugin.getdata(image, duration=delay))
        file.write(b";")  # the GIF trailer


def _colour_indices(scaled: Floats) -> Array:
    """Return the palette index of each elevation, scaled to between -1 and 1."""
    return np.asarray(np.rint((scaled + 1) / 2 * (N_COLOURS - 1)), np.uint8)


def _draw_surface(scaled: Floats, x: Floats, y: Floats) -> Array:
    """Return the pixels of a map with north up, or of a side view if the grid is a single line."""
    if min(scaled.shape) == 1:
        line = np.interp(
            np.linspace(0, scaled.size - 1, _MAX_SIDE), range(scaled.size), scaled.ravel()
        )
        height = np.linspace(1, -1, _MIN_SIDE)[:, None]
        return np.where(height <= line, _colour_indices(line), _WHITE).astype(np.uint8)
    extent = np.array([len(x) * (x[1] - x[0]), len(y) * (y[1] - y[0])])
    longest = max(_SIDE, *scaled.shape)
    width, rows = np.rint(longest * extent / extent.max()).clip(_MIN_SIDE).astype(int).tolist()
    image = Image.fromarray(np.array(scaled[::-1], np.float32))
    return _colour_indices(np.asarray(image.resize((width, rows), Image.Resampling.BILINEAR)))


def _annotate(picture: Array, caption: str, limit: float, x: Floats, y: Floats) -> Image.Image:
    """Return the picture with its time and extent above, and a colour bar of ±`limit` m below."""
    width = picture.shape[1]
    below = TOP + len(picture)
    pixels = np.pad(picture, ((TOP, BOTTOM), (0, 0)), constant_values=_WHITE)
    pixels[below + _BAR_TOP : below + _BAR_BOTTOM] = _colour_indices(np.linspace(-1, 1, width))
    image = Image.fromarray(pixels)
    colours = colormaps["RdBu_r"](np.linspace(0, 1, N_COLOURS), bytes=True)[:, :3]
    image.putpalette([*colours.ravel().tolist(), 255, 255, 255, 0, 0, 0])
    draw = ImageDraw.Draw(image)
    left, right = _TEXT_MARGIN, width - _TEXT_MARGIN
    draw.text((left, _TEXT_TOP), caption, _BLACK)
    draw.text((right, _TEXT_TOP), f"{x[-1]:g} m east by {y[-1]:g} m north", _BLACK, anchor="ra")
    draw.text((left, below + _BAR_LABELS), f"{-limit:.3g} m", _BLACK)
    draw.text((right, below + _BAR_LABELS), f"{limit:.3g} m", _BLACK, anchor="ra")
    return image
