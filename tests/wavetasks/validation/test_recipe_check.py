"""The check `recipe`: its power against bugs in shared code, and its silence on correct seas."""

import csv
import itertools

import numpy as np
import pytest
from scipy import integrate, optimize

from benchmarks.bugs import BUGS, failed_checks, planted
from benchmarks.random_recipes import random_recipe
from tests.support import failed, file_recipe, grid, judge_store, made, recipe, write_store
from wavestore import skeleton
from wavetasks.dataset import coordinates
from wavetasks.validation.judgement import validate_arrays
from wavetasks.validation.reference.currents import Water
from wavetasks.validation.reference.spectra import energies, systems_of, wavenumbers


@pytest.mark.slow
@pytest.mark.parametrize("name", BUGS)
def test_a_bug_in_shared_code_fails_and_its_recipe_passes_without_it(name):
    bug = BUGS[name]
    with planted(bug):
        assert "recipe" in failed_checks(bug.recipe)
    assert failed_checks(bug.recipe) == set()


def test_the_failure_gives_the_number_found_beside_the_one_asked_for():
    bug = BUGS["Hs: twice the energy"]
    with planted(bug):
        (outcome,) = validate_arrays(*made(bug.recipe)).failed
    assert (outcome.detail, outcome.units) == ("Hs of the waves in the band", "m")
    assert outcome.expected == pytest.approx(4, rel=0.005)
    assert outcome.value == pytest.approx(2**0.5 * outcome.expected, rel=1e-4)


@pytest.mark.parametrize("axis", ["time", "x", "y"])
def test_a_store_whose_coordinates_were_made_wrongly_fails(axis, tmp_path, monkeypatch):
    def stretched(*arguments):
        found = coordinates.coordinates(*arguments)
        return found | {axis: found[axis].copy(data=2 * found[axis].values)}

    monkeypatch.setattr(skeleton, "coordinates", stretched)
    write_store(recipe(duration=20), tmp_path)
    (outcome,) = judge_store(tmp_path).failed
    assert (outcome.name, outcome.detail) == ("recipe", f"the stored coordinate {axis}")


@pytest.mark.parametrize("seed", range(40))
def test_a_random_recipe_raises_no_alarm(seed):
    assert validate_arrays(*made(random_recipe(seed))).failed == []


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_real_spectra_raise_no_alarm(real_data, method):
    with (real_data / "expected-spectra.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        keys = {"method": method, "grid": grid(2, 2), "duration": 2, "step": 0.1, "members": 1}
        content = file_recipe(real_data / row["file"], row["first_valid_time"] or 0, **keys)
        assert failed(validate_arrays(*made(content))) == set(), row["file"]


def test_the_reference_wavenumber_agrees_with_a_root_finder():
    freq = np.geomspace(1e-3, 3, 30)
    roots = [
        optimize.brentq(lambda k, w=w: w**2 - 9.81 * k * np.tanh(30 * k), 1e-9, 99, xtol=1e-15)
        for w in 2 * np.pi * freq
    ]
    np.testing.assert_allclose(wavenumbers(freq, Water(30, 9.81, 1025)), roots, rtol=1e-10)


def test_the_reference_energies_agree_with_quadrature_of_the_closed_form():
    ensemble, _ = made(
        recipe(spectrum={"kind": "pierson-moskowitz", "hs": 4, "tp": 10}, duration=1)
    )
    (system,) = systems_of(ensemble.recipe.sea, {}, {})
    edges = np.array([0.06, 0.1, 0.13, 0.4])
    expected = [
        integrate.quad(lambda f: 5e-4 / f**5 * np.exp(-1.25e-4 / f**4), low, high)[0]
        for low, high in itertools.pairwise(edges)
    ]
    np.testing.assert_allclose(energies(system.spectrum, edges)[0], expected, rtol=1e-6)
