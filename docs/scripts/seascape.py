"""A perspective view of one frame of a simulated sea."""

import numpy as np
from PIL import Image
from scipy import ndimage

import wavetasks
from wavetasks.arrays import Floats

SPACING, NODES = 1.0, 1536  # m, and along a side
RECIPE = {
    "seed": 7,
    "sea": {
        "depth": 30,
        "band": [0.05, 0.75],
        "systems": [
            {
                "spectrum": {"kind": "jonswap", "hs": 4, "tp": 8},
                "spreading": {"kind": "mitsuyasu", "s_max": 15},
                "from_direction": 20,
            }
        ],
    },
    "time": {"duration": 0.5, "step": 0.25},
    "grid": {"nx": NODES, "ny": NODES, "dx": SPACING, "dy": SPACING},
    "method": {"kind": "plane-waves", "min_waves": 20_000},
}

WIDTH, HEIGHT, HORIZON = 1760, 560, 70  # pixels, before the picture is halved
FOCAL_LENGTH = 1900  # pixels
EYE_HEIGHT = 13.0  # m
NEAREST, FARTHEST = 35.0, 1500.0  # m
WATER, HAZE, ZENITH = np.array([[4, 46, 66], [222, 232, 238], [84, 140, 192]], float)


def draw_seascape() -> Image.Image:
    """Return the view to the north from the middle of the grid's southern edge."""
    surface = wavetasks.simulate(RECIPE).elevation.values[0, 0, 0].astype(float)
    north = np.geomspace(NEAREST, FARTHEST, 1600)[:, None] * np.ones(WIDTH)
    east = north * (np.arange(WIDTH) - WIDTH / 2) / FOCAL_LENGTH
    nodes = np.array([north, east + NODES * SPACING / 2]) / SPACING
    elevation, slope_y, slope_x = (
        ndimage.map_coordinates(field, nodes) for field in (surface, *np.gradient(surface, SPACING))
    )
    sight = np.array([east, north, elevation - EYE_HEIGHT])
    colours = _shade(sight, np.array([-slope_x, -slope_y, np.ones_like(north)]))
    haze = (north[..., None] / FARTHEST) ** 1.5
    picture = _project(HORIZON - FOCAL_LENGTH * sight[2] / north, colours + haze * (HAZE - colours))
    return Image.fromarray(picture.astype(np.uint8)).reduce(2)


def _sky(sine_of_altitude: Floats) -> Floats:
    blueness = np.clip(2.5 * sine_of_altitude, 0, 1)[..., None]
    return np.asarray(HAZE + blueness * (ZENITH - HAZE))


def _shade(sight: Floats, normal: Floats) -> Floats:
    """Return the water's colour mixed with the sky that it reflects, by Schlick's approximation."""
    sight, normal = sight / np.linalg.norm(sight, axis=0), normal / np.linalg.norm(normal, axis=0)
    cosine = np.clip(-(sight * normal).sum(axis=0), 0, 1)
    reflectance = 0.02 + 0.98 * (1 - cosine[..., None]) ** 5
    return np.asarray(WATER + reflectance * (_sky(sight[2] + 2 * cosine * normal[2]) - WATER))


def _project(screen_rows: Floats, colours: Floats) -> Floats:
    """Give each pixel the colour of the nearest water that covers it, or else that of the sky."""
    rows = np.arange(HEIGHT)
    picture = np.repeat(_sky((HORIZON + 20 - rows) / FOCAL_LENGTH)[:, None], WIDTH, axis=1)
    skyline = np.minimum.accumulate(screen_rows)
    for column in range(WIDTH):
        nearest = np.searchsorted(-skyline[:, column], -rows)
        water = nearest < len(skyline)
        picture[water, column] = colours[nearest[water], column]
    return picture
