"""Capytaine's netCDF files, written for a small body whose forces have a closed form."""

import numpy as np
import pytest
import xarray as xr

import wavetasks
from tests.support import direct_sum
from tests.wavetasks.readers.hydrodynamics.files import at, read
from tests.wavetasks.response_tables import first, with_responses
from wavetasks import InputError
from wavetasks.readers import array_files

OMEGA = 2 * np.pi * np.arange(0.02, 0.5, 0.01)
DIRECTIONS = np.radians(np.arange(0, 181, 5))
WATER = {"rho": 1025.0, "g": 9.81, "water_depth": 30.0}


def results(directions=DIRECTIONS):
    """The force on a unit mass of surface water, half of it put down to diffraction."""
    along = -1j * OMEGA[:, None] ** 2
    force = [along * np.cos(directions), along * np.sin(directions), 7 + 0 * along * directions]
    force = xr.DataArray(
        np.array([np.real(force), np.imag(force)]),
        {
            "complex": ["re", "im"],
            "influenced_dof": ["Surge", "Sway", "Heave"],
            "omega": OMEGA,
            "wave_direction": directions,
        },
    )
    return xr.Dataset({"Froude_Krylov_force": force / 2, "diffraction_force": force / 2}, WATER)


def saved(dataset, folder):
    dataset.to_netcdf(folder / "body.nc")
    return folder / "body.nc"


def test_the_sway_force_follows_the_acceleration_of_the_water(tmp_path):
    keys = {"name": "force", "kind": "rao", "path": saved(results(), tmp_path), "dof": "sway"}
    content = with_responses(keys, spreading={"kind": "cos2s", "s": 1})
    sea, waves = first(content), wavetasks.components(content)
    gain = waves.omega**2 * waves.ky / np.hypot(waves.kx, waves.ky)
    acceleration = waves.assign(amplitude=waves.amplitude * gain, phase=waves.phase - np.pi / 2)
    np.testing.assert_allclose(sea.force, direct_sum(acceleration, sea.time, 8, 4), atol=4e-3)
    assert sea.force.units == "N"


def test_motions_or_forces_are_chosen_by_a_key_or_by_the_units(tmp_path):
    dataset = results()
    dataset["RAO"] = dataset.diffraction_force.rename(influenced_dof="radiating_dof") / 7
    path = saved(dataset, tmp_path)
    for keys, value in [({"content": "forces"}, 7), ({"units": "kN"}, 7e-3), ({"units": "m"}, 0.5)]:
        table, warnings = read(path, **keys)
        assert (at(table, 10), warnings) == (pytest.approx(value), "")
    assert "its motions are read" in read(path)[1]


def test_a_file_over_periods_with_several_bodies_and_depths(tmp_path):
    dataset = results().assign_coords(period=("omega", 2 * np.pi / OMEGA)).swap_dims(omega="period")
    dataset["influenced_dof"] = ["buoy__Surge", "buoy__Sway", "buoy__Heave"]
    dataset = xr.concat([(2 * dataset).assign_coords(water_depth=np.inf), dataset], "water_depth")
    table, warnings = read(saved(dataset, tmp_path), "force", dof="buoy__Heave")
    assert (at(table, 10), table.units, warnings) == (7, "N", "")
    with pytest.raises(InputError, match="several values of water_depth"):
        read(tmp_path / "body.nc", sea={"depth": 50})


def test_other_water_unknown_variables_and_gaps_are_reported(tmp_path):
    dataset = results().where(lambda d: d.omega < 3).assign_coords(rho=1000.0, forward_speed=2.0)
    _, warnings = read(saved(dataset.assign(wind_force=1.0), tmp_path))
    for words in ("density of 1000", "speed of 2", "wind_force", "values are missing"):
        assert words in warnings


def test_degrees_are_told_from_degrees_that_were_solved_as_radians(tmp_path):
    degrees = np.array([0.0, 45, 90])
    relabelled = results(np.radians(degrees)).assign_coords(wave_direction=degrees)
    np.testing.assert_allclose(read(saved(relabelled, tmp_path))[0].heading, degrees)

    path = saved(results(degrees), tmp_path)
    table, warnings = read(path)
    np.testing.assert_allclose(table.heading, np.degrees(degrees) % 360)
    assert "Capytaine takes radians" in warnings
    with pytest.raises(InputError, match="heading_unit is deg"):
        read(path, heading_unit="deg")
    with pytest.raises(InputError, match="Set heading_unit"):
        read(saved(relabelled.isel(influenced_dof=[2]), tmp_path))


@pytest.mark.parametrize(
    ("spoil", "keys", "message"),
    [
        (lambda d: d.drop_vars("diffraction_force"), {}, "has no forces"),
        (lambda d: d, {"content": "motions"}, "has no motions"),
        (lambda d: d, {"phase": "lead"}, "phases are lags"),
        (lambda d: d.isel(complex=0), {}, "lacks phases"),
        (lambda d: d.expand_dims(body=["a", "b"]), {}, "several values of body"),
        (lambda d: d.assign_attrs(incoming_waves_convention="WAMIT"), {}, "not Nemoh"),
        (lambda d: d.rename(influenced_dof="x"), {}, "not Capytaine's"),
        (lambda d: d.rename(omega="x"), {}, "not laid out"),
    ],
)
def test_unusable_files_are_refused(spoil, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(saved(spoil(results()), tmp_path), **keys)


def test_the_size_limit_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(array_files, "MAX_ARRAY_BYTES", 10**5)
    with pytest.raises(InputError, match="more than the limit"):
        read(saved(results(), tmp_path))


def test_a_real_barge_in_long_waves(real_data):
    """It feels the buoyancy of its waterplane, and a surge force that leads the wave by 90°."""
    path, period = real_data / "more/capytaine.nc", 2 * np.pi / 0.04
    heave, warnings = read(path)
    assert at(heave, period) == pytest.approx(1000 * 9.81 * 3000, rel=0.01)
    assert np.angle(at(read(path, "surge")[0], period), deg=True) == pytest.approx(90, abs=1)
    assert "solved them as such" in warnings
