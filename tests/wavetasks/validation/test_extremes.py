"""The extremes that validation keeps, against NumPy's over the whole store."""

import numpy as np
import pytest

import wavestore
from tests.support import grid, joint_recipe, judge_store, made, recipe, write_store
from wavestore.store import open_store
from wavetasks.planning import layout
from wavetasks.validation.judgement import validate_arrays

OSCILLATOR = {"name": "sway", "kind": "oscillator", "mass": 1, "damping": 0.3, "stiffness": 0.5}
TILES = {"member": 1, "time": 50, "y": 3, "x": 4}
SEAS = {
    "grid": {"chunks": TILES},
    "levels": {
        "grid": grid(2, 2) | {"z": [-2, -20, 1, -8]},
        "fields": ["elevation", "velocity"],
        "sea.stretching": "wheeler",
        "chunks": {"member": 1, "time": 70, "x": 1},
    },
    "points": {
        "points": [(0, 0, -1), (30, 5, -9), (9, 40, -4)],
        "fields": ["elevation", "pressure"],
        "responses": [OSCILLATOR],
        "chunks": {"member": 1, "time": 70, "point": 2},
    },
    "cases": {"cases": {"sweep": {"hs": [3, 4, 3.5]}}, "chunks": {"case": 2, "member": 1, "x": 4}},
    "packed": {"output": {"dtype": "int16", "chunks": TILES}},
    "flat": {"spectrum": {"kind": "jonswap", "hs": 0, "tp": 10}, "chunks": TILES},
}


@pytest.fixture(params=["few blocks", "a block for each chunk"])
def stored(request, monkeypatch, tmp_path):
    """A function that writes a store, and returns its arrays and the extremes of its verdict."""
    is_split = request.param != "few blocks"
    if is_split:
        monkeypatch.setattr(layout, "_grown", lambda box, *_: box)

    def store(content):
        write_store(content, tmp_path / "s")
        assert not is_split or open_store(tmp_path / "s").layout.blocks >= 4
        dataset = wavestore.open(tmp_path / "s").load().drop_vars("wet", errors="ignore")
        arrays = {name: six_dimensions(array) for name, array in dataset.items()}
        return arrays, extremes_of(judge_store(tmp_path / "s"))

    return store


def six_dimensions(array):
    """Return the values of a stored variable as (case, member, time, level, y, x)."""
    order = ("case", "member", "time", "z", "y", "x")
    array = array.reset_coords(drop=True).drop_vars(list(array.indexes))
    array = array.rename({name: "x" for name in ("point", "channel") if name in array.dims})
    array = array.expand_dims([name for name in order if name not in array.dims])
    return array.transpose(*order).values


def extremes_of(verdict):
    assert verdict.passed
    return {key.removeprefix("extremes/"): values for key, values in verdict.curves.items()}


def assert_ends(extremes, name, values, channel=0):
    """Assert that both ends are NumPy's, and lie where it first finds them."""
    for end, position in (("highest", values.argmax()), ("lowest", values.argmin())):
        index = np.add(np.unravel_index(position, values.shape), [0, 0, 0, 0, 0, channel])
        assert extremes[f"{end}/{name}"][channel] == values.flat[position]
        assert extremes[f"{end}_at/{name}"][channel].tolist() == index.tolist()


def assert_excerpts_are_stored_values(extremes, name, values):
    keys = (f"excerpt/{name}", f"excerpt_start/{name}", f"excerpt_at/{name}")
    for series, start, index in zip(*(extremes[key] for key in keys), strict=True):
        case, member, time, *site = index
        assert start <= time < start + len(series)
        record = values[case, member, :, *site]
        np.testing.assert_array_equal(series, record[start : start + len(series)])


@pytest.mark.slow
@pytest.mark.parametrize("kind", SEAS)
def test_the_extremes_of_a_sea_are_numpys(kind, stored):
    arrays, extremes = stored(recipe(duration=60, **SEAS[kind]))
    crest = extremes["highest_at/elevation"][0]
    for name, values in arrays.items():
        assert_ends(extremes, name, values)
        assert_excerpts_are_stored_values(extremes, name, values)
        centres = np.delete(extremes[f"excerpt_at/{name}"], 3, axis=1)
        if name == "sway":
            assert abs(values[*extremes["excerpt_at/sway"][0]]) == np.abs(values).max()
        else:
            assert (centres == np.delete(crest, 3)).all()


@pytest.mark.parametrize("method", ["cholesky", "filter"])
def test_each_channel_has_its_own_extremes(method, stored, tmp_path):
    chunks = {"member": 1, "time": 250, "channel": 2}
    arrays, extremes = stored(joint_recipe(tmp_path, method=method, duration=300, chunks=chunks))
    for channel in range(3):
        assert_ends(extremes, "series", arrays["series"][..., channel : channel + 1], channel)
    assert_excerpts_are_stored_values(extremes, "series", arrays["series"])
    assert extremes["excerpt/series"].max() == arrays["series"][..., 0].max()


def test_the_profile_over_depth_is_that_of_the_stored_fields():
    levels = grid(1, 1) | {"z": [-2, -20, -8]}
    ensemble, layers = made(recipe(grid=levels, fields=["elevation", "velocity"], duration=60))
    curves = validate_arrays(ensemble, layers).curves
    u = np.array([layers[f"u[{level}]"].ravel() for level in range(3)], float)
    assert curves["0/profile_z"].tolist() == [-2, -20, -8]
    np.testing.assert_array_equal(curves["0/profile_highest/u"], u.max(axis=1))
    np.testing.assert_array_equal(-curves["0/profile_drop/u"], u.min(axis=1))
    count, _, squares = curves["0/profile_sums/u"]
    np.testing.assert_allclose(squares / count, (u**2).mean(axis=1))
