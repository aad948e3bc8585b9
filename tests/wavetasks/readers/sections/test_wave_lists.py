"""Lists of given waves give the sum that they state."""

import numpy as np
import pytest

import wavestore
from tests.support import recipe, simulate, write_store
from wavetasks.errors import InputError
from wavetasks.readers.loading import load_ensemble

TIME = np.arange(100) / 2


def listed(path, keys=None, **changes):
    system = {"spectrum": {"kind": "components", "path": str(path), **(keys or {})}}
    defaults = {"members": 1, "duration": 50, "points": [(12, -7)], "depth": "deep"}
    return recipe(systems=[system], **defaults | changes)


def written(folder, text, name="waves.csv"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("frequency (Hz),amplitude (m),phase (deg),from_direction\n.1,1,90,180\n.125,.5,0,270", {}),
        ("period (s);height (cm);phase (rad);direction to\n8;100;0;90\n10;200;1,5707963268;0", {}),
        (
            "omega (rad/s),amplitude,phase (deg),direction\n"
            ".6283185307,-1,270,90\n.7853981634,.5,0,0",
            {"directions": "cartesian"},
        ),
    ],
)
def test_a_table_in_any_units(tmp_path, text, keys):
    omega = 2 * np.pi * np.array([0.1, 0.125])
    angle = omega**2 / 9.81 * [-7, 12] - np.outer(TIME, omega) + [np.pi / 2, 0]
    ours = simulate(listed(written(tmp_path, text), keys)).elevation.values.ravel()
    np.testing.assert_allclose(ours, np.cos(angle) @ [1, 0.5], atol=1e-5)


@pytest.mark.parametrize(("name", "kind"), [("a.csv", "components"), ("a.Comp", None)])
def test_our_own_exports_give_the_sea_again(tmp_path, name, kind):
    keys = {"order": 2, "cutoff": 0.2, "sea.current": {"speed": 1, "to_direction": 200}}
    keys |= {"members": 1, "duration": 50, "points": [(12, -7)], "depth": 30}
    write_store(recipe(method={"kind": "plane-waves", "min_waves": 100}, **keys), tmp_path / "s")
    wavestore.export(tmp_path / "s", tmp_path / name, format=kind)
    again = simulate(listed(tmp_path / name, **keys)).elevation
    np.testing.assert_allclose(again, wavestore.open(tmp_path / "s").elevation, atol=2e-5)


def test_members_draw_the_phases_that_are_not_given(tmp_path):
    path = written(tmp_path, "frequency (Hz),amplitude (m)\n0.1,1\n0.2,0.5\n")
    first, second = simulate(listed(path, members=2)).elevation.values[0, :, :, 0]
    assert np.abs(first - second).max() > 0.1
    np.testing.assert_allclose([first.var(), second.var()], 0.625, rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frequency (Hz),amplitude (m),phase\n0.1,1,2\n0.2,1,3", "may be radians"),
        ("frequency (Hz),amplitude (m)\n0,1\n0.2,1", "frequency of 0"),
        ("frequency (Hz),amplitude (m)\n0.1,0\n0.2,0", "none of its waves"),
        ("frequency (Hz),density\n0.1,1\n0.2,1", "use the kind file"),
    ],
)
def test_a_doubtful_list_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        simulate(listed(written(tmp_path, text)))


def test_a_real_funwave_list(real_data):
    path = next(real_data.rglob("funwave_two_components.txt"))
    ours = simulate(listed(path, points=[(0, 0)])).elevation.values.ravel()
    angle = np.radians([1.9057, 2.6202, 4.5259]) - 2 * np.pi * np.outer(TIME, [0.02, 0.09, 0.11])
    np.testing.assert_allclose(ours, np.cos(angle) @ [-0.0556, 0.5, 0.5], atol=1e-5)


def test_a_table_of_cases_gives_currents_and_regular_waves(tmp_path):
    text = "height (cm),period,current speed (kn),current_to_direction (deg)\n150,9,2,210\n"
    keys = {"systems": [{"spectrum": {"kind": "regular", "height": 1, "period": 8}}]}
    keys |= {"sea.current": {"speed": 1, "to_direction": 0}}
    content = recipe(cases={"table": str(written(tmp_path, text))}, **keys)
    [case] = load_ensemble(content).cases
    [current] = case.water.currents
    assert (current.speed, current.to_direction) == pytest.approx((1.028889, 210))
    assert (case.waves.amplitude[0], case.waves.freq[0]) == pytest.approx((0.75, 1 / 9))
    written(tmp_path, "height,current direction\n2,30\n")
    with pytest.raises(InputError, match="current_to_direction"):
        load_ensemble(content)
