"""Valid recipes drawn from far across the keys' ranges, on which no check may raise an alarm."""

import math
import random
from typing import Any

Keys = dict[str, Any]

_FAMILIES = ("jonswap", "tma", "pierson-moskowitz", "ochi-hubble", "gaussian")
_METHODS: tuple[Keys, ...] = (
    *[{"kind": "plane-waves", "min_waves": 150}] * 4,
    {"kind": "cholesky", "min_waves": 100},
    {"kind": "equal-energy", "components": 40},
    {"kind": "equal-frequency", "components": 40},
    {"kind": "harmonics", "components": 40},
    {"kind": "filter"},
)


def random_recipe(seed: int) -> Keys:
    """Return a small recipe. Its keys are valid, but a plan may still refuse their combination."""
    draw = random.Random(seed)
    period, method = _log_uniform(draw, 0.5, 25), draw.choice(_METHODS)
    length = 1.56 * period**2  # of the wave in deep water
    depth = draw.choice([math.inf, length * _log_uniform(draw, 0.03, 2)])
    hs = min(length / 25, depth / 5) * _log_uniform(draw, 0.01, 1)
    step = period / draw.choice([16, 40])
    sea: Keys = {
        "systems": [_system(draw, hs, period * 1.5**n) for n in range(draw.choice([1, 1, 2, 3]))],
        "depth": depth if math.isfinite(depth) else "deep",
        "band": draw.choice([None, None, [draw.uniform(0, 0.9) / period, 2.5 / period]]),
    }
    recipe: Keys = {
        "seed": seed,
        "members": draw.choice([1, 2]),
        "sea": sea,
        "method": method,
        "time": {"duration": step * draw.choice([1, 5, 64, 700]), "step": step},
        "output": {"dtype": draw.choice(["float32", "int16"])},
    }
    height = 0.0
    if method["kind"] == "plane-waves":
        sea |= draw.choice([{}, {"order": 2}, {"stretching": "wheeler"}, {"amplitudes": "fixed"}])
        recipe["fields"] = ["velocity", *draw.sample(["acceleration", "pressure", "slope"], 1)]
        height = -min(depth, length) * draw.choice([0, draw.random(), 1])
    recipe |= _sites(draw, length * _log_uniform(draw, 0.001, 0.5), height, recipe)
    if method["kind"] == "plane-waves":
        _add_design_keys(draw, sea, hs, period)
    return recipe


def _add_design_keys(draw: random.Random, sea: Keys, hs: float, period: float) -> None:
    """Give some seas a current, another stretching, or another kind of spectrum."""
    if draw.random() < 0.5:
        profiles = ["uniform", "wind", *(["power-law"] if sea["depth"] != "deep" else [])]
        sea["doppler"] = draw.choice([True, True, False, "surface"])
        sea["current"] = [
            {
                "speed": period * _log_uniform(draw, 0.003, 0.25),
                "to_direction": draw.choice([0, 90, draw.uniform(0, 360)]),
                "profile": draw.choice(profiles),
            }
            for _ in range(draw.choice([1, 1, 3]))
        ]
    if draw.random() < 0.3:
        sea["stretching"] = draw.choice(["vertical", "extrapolation", "wheeler"])
    if draw.random() < 0.3:
        spectra = (
            {"kind": "torsethaugen", "hs": hs, "tp": period},
            {"kind": "white-noise", "hs": hs, "band": [0.5 / period, 2 / period]},
            {"kind": "regular", "height": hs, "period": period, "phase": draw.uniform(0, 360)},
        )
        sea["systems"] = [{"spectrum": draw.choice(spectra)}]
        sea["band"] = sea["band"] or [0, 2.5 / period]


def _log_uniform(draw: random.Random, low: float, high: float) -> float:
    return low * math.pow(high / low, draw.random())


def _system(draw: random.Random, hs: float, period: float) -> Keys:
    spectrum: Keys = {"kind": draw.choice(_FAMILIES), "hs": hs * draw.uniform(0.1, 1)}
    spectrum[draw.choice(["tp", "tz", "te", "t1"])] = period
    if spectrum["kind"] in ("jonswap", "tma"):
        spectrum["gamma"] = _log_uniform(draw, 1, 100)
    elif spectrum["kind"] == "ochi-hubble":
        spectrum["shape"] = _log_uniform(draw, 0.7, 100)
    elif spectrum["kind"] == "gaussian":
        spectrum["sigma"] = _log_uniform(draw, 0.002, 0.25) / period
    spreadings = (
        None,
        {"kind": "cos2s", "s": _log_uniform(draw, 0.05, 10_000)},
        {"kind": "cosn", "n": _log_uniform(draw, 0.05, 10_000)},
        {"kind": "wrapped-normal", "sigma": _log_uniform(draw, 0.01, 180)},
        {"kind": "mitsuyasu", "s_max": _log_uniform(draw, 0.1, 1000)},
    )
    direction = draw.choice([0, 270, draw.uniform(-360, 360)])
    return {"spectrum": spectrum, "spreading": draw.choice(spreadings), "from_direction": direction}


def _sites(draw: random.Random, spacing: float, height: float, recipe: Keys) -> Keys:
    if recipe["method"]["kind"] in ("harmonics", "filter") or draw.random() < 0.4:
        places = [(draw.gauss(0, spacing), draw.gauss(0, spacing)) for _ in range(3)]
        named = enumerate(places[: draw.randint(1, 3)])
        return {"points": [{"name": f"p{n}", "x": x, "y": y, "z": height} for n, (x, y) in named]}
    grid = {"nx": draw.randint(1, 5), "ny": draw.randint(1, 5), "dx": spacing, "dy": 0.7 * spacing}
    return {"grid": grid | ({"z": [height]} if "fields" in recipe else {})}
