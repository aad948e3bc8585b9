"""WAMIT's files: their scales, their first column, and what they cannot say."""

import gzip

import numpy as np
import pytest

from tests.wavetasks.readers.hydrodynamics.files import (
    PERIODS,
    RHO_G,
    at,
    polar,
    read,
    write_wamit,
    written,
)
from wavetasks import InputError
from wavetasks.spectra.water import wavenumber

MODES = range(1, 7)
VALUE = 3 - 4j


def constant(*_):
    return VALUE


@pytest.mark.parametrize(
    ("suffix", "dof", "scale", "units"),
    [
        ("4", "heave", 1, "m"),
        ("4", "pitch", 1 / 10, "rad"),
        ("3", "heave", 1000 * 9.8 * 10**2, "N"),
        ("3", "pitch", 1000 * 9.8 * 10**3, "N m"),
        ("2", 9, 1000 * 9.8 * 10**2, "N"),
    ],
)
def test_first_order_values_are_scaled_as_the_manual_says(suffix, dof, scale, units, tmp_path):
    path = write_wamit(tmp_path / f"a.{suffix}", [PERIODS, [0, 30], [*MODES, 9]], constant, True)
    sea = {"sea.density": 1000, "sea.gravity": 9.8}
    table, warnings = read(path, "a", dof=dof, length=10, sea=sea)
    assert at(table, 10, 30) == pytest.approx(VALUE * scale)
    assert (table.units, warnings) == (units, "")


@pytest.mark.parametrize("suffix", ["8", "9"])
@pytest.mark.parametrize(("dof", "scale", "units"), [(2, 10, "N"), (6, 100, "N m")])
def test_mean_drift_is_scaled_and_mirrored(suffix, dof, scale, units, tmp_path):
    axes = [PERIODS, [0, 90, 180], [0, 90, 180], [2, 6, -6]]
    path = write_wamit(
        tmp_path / f"a.{suffix}", axes, lambda t, one, two, _: -one / 45 + 1j * (one - two)
    )
    table, warnings = read(path, "a", "qtf", dof=dof, length=10)
    assert at(table, 5, 90) == -at(table, 5, 270) == pytest.approx(-2 * RHO_G * scale)
    assert table.units == units
    assert "not used: the rows of negative modes, the rows of two different headings" in warnings


@pytest.mark.parametrize(
    ("suffix", "part", "swapped"), [("12d", "difference", 2 - 1j), ("12s", "sum", 2 + 1j)]
)
def test_one_triangle_of_a_qtf_is_enough(suffix, part, swapped, tmp_path):
    rows = ["20 20 30 30 5 1 0 1 0", "5 20 30 30 5 2.236 26.6 2 1", "5 5 30 30 5 1 0 1 0"]
    table, warnings = read(
        written(tmp_path, "\n".join(rows), f"a.{suffix}"), "pitch", "qtf", length=2
    )
    expected = RHO_G * 4 * np.array([[1, swapped], [2 + 1j, 1]])
    np.testing.assert_allclose(getattr(table, part)[..., 0], expected, rtol=1e-6)
    assert (table.heading.tolist(), table.units, warnings) == ([30], "N m", "")


@pytest.mark.parametrize(
    ("meaning", "column"),
    [
        ("rad/s", 2 * np.pi / PERIODS),
        ("hz", 1 / PERIODS),
        ("deep-wavenumber", 4 * (2 * np.pi / PERIODS) ** 2 / 9.81),
        ("wavenumber", 4 * wavenumber(1 / PERIODS, 30, 9.81)),
        ("wavelength", 2 * np.pi / wavenumber(1 / PERIODS, 30, 9.81)),
    ],
)
def test_a_key_says_what_the_first_column_is(meaning, column, tmp_path):
    path = write_wamit(tmp_path / "a.4", [column, [0], [3]], constant)
    table, warnings = read(path, frequency_as=meaning, length=4)
    np.testing.assert_allclose(table.freq, 1 / PERIODS, rtol=1e-6)
    assert warnings == ""


def test_frequencies_are_not_taken_for_periods(tmp_path):
    axes = [[0.5, 1, 2, 3.14159, 6, 12], [0], [3]]
    for suffix in "43":
        path = write_wamit(tmp_path / f"a.{suffix}", axes, lambda omega, *_: 1 / (1 + omega**2))
        with pytest.raises(InputError, match="Set frequency_as"):
            read(path)


def test_the_periods_of_a_small_model_are_read_with_a_warning(tmp_path):
    path = write_wamit(
        tmp_path / "a.4", [[0.5, 1, 1.5, 2], [0], [3]], lambda period, *_: period / 2
    )
    table, warnings = read(path)
    assert at(table, 2) == 1
    assert "taken as periods" in warnings
    assert read(path, frequency_as="period")[1] == ""


def test_short_periods_from_even_frequencies_need_no_key(tmp_path):
    path = write_wamit(tmp_path / "a.3", [2 * np.pi / np.arange(1, 11), [0], [1]], constant)
    assert read(path, "force", dof=1, length=1)[1] == ""


def test_forces_are_never_taken_for_motions(tmp_path):
    path = write_wamit(tmp_path / "a.3", [PERIODS, [0], [3]], lambda *_: 200)
    table, warnings = read(path)
    assert (at(table, 10), table.units) == (pytest.approx(200 * RHO_G), "N")
    assert "not a motion" in warnings
    assert "Set length" in warnings
    assert at(read(path, units="kN")[0], 10) == pytest.approx(0.2 * RHO_G)
    with pytest.raises(InputError, match="gives N, but units is m"):
        read(path, units="m")
    renamed = path.rename(tmp_path / "a.txt")
    with pytest.raises(InputError, match="content: forces"):
        read(renamed)
    assert at(read(renamed, content="forces")[0], 10) == pytest.approx(200 * RHO_G)


def test_a_title_or_a_gzipped_name_gives_the_suffix(tmp_path):
    path = write_wamit(tmp_path / "a.3", [PERIODS, [0], [3]], constant, title=True)
    (tmp_path / "b.3.gz").write_bytes(gzip.compress(path.read_bytes().partition(b"\n")[2]))
    for other in (path.rename(tmp_path / "renamed.txt"), tmp_path / "b.3.gz"):
        assert at(read(other)[0], 10) == pytest.approx(VALUE * RHO_G)


@pytest.mark.parametrize("units", ["deg", "deg/m"])
def test_rotations_are_converted_to_the_units_of_the_recipe(units, tmp_path):
    path = write_wamit(tmp_path / "a.4", [PERIODS, [0], [5]], lambda *_: np.pi / 90)
    assert at(read(path, "pitch", units=units)[0], 10) == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "text", "keys", "message"),
    [
        ("a.1", "-1 1 1 5\n9 1 1 5 6\n8 1 1 5 6", {}, "added mass and damping"),
        ("a.out", " WAMIT  Version 7.4\n 1 2 3", {}, "formatted results"),
        ("a.8", "9 0 0 3 1 0 1 0\n8 0 0 3 1 0 1 0", {}, "Set kind: qtf"),
        ("a.3", "9 0 3 1 0 1 0\n8 0 3 1 0 1 0", {"kind": "qtf"}, "Set kind: rao"),
        ("a.3", "9 0 3 1 0 1 0\n8 0 3 1 0 1 0", {"content": "motions"}, "holds forces"),
        ("a.8", "9 0 0 1 1 0 1 0\n8 0 0 1 1 0 1 0", {"kind": "qtf"}, r"Set dof: 1 \(surge\)"),
        ("a.12d", "9 0 0 3 1 0 1 0\n8 0 0 3 1 0 1 0", {"kind": "qtf"}, "8 columns"),
        ("a.txt", "9 9 0 0 3 1 0 1 0\n8 8 0 0 3 1 0 1 0", {"kind": "qtf"}, "Set content"),
        ("a.12d", "9 9 0 0 3 1 0 1 0\n8 8 0 0 3 1 0 1 0", {"kind": "qtf"}, "no value at"),
        ("a.3", "9 0 3 1e300 0 1e300 0\n8 0 3 1 0 1 0", {}, "out of range"),
    ],
)
def test_faulty_files_are_refused(name, text, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text, name), **keys)


def test_scattered_rows_are_refused_before_their_grid_is_made(tmp_path):
    rows = [f"{5 + n / 100} {9 + n / 100} {n / 10} {n / 20} 3 1 0 1 0" for n in range(2000)]
    with pytest.raises(InputError, match="do not form a grid"):
        read(written(tmp_path, "\n".join(rows), "a.12d"), kind="qtf")


def test_real_forces_and_motions(real_data):
    more = real_data / "more"
    assert abs(at(read(more / "semisub.3")[0], 10)) == pytest.approx(648 * RHO_G, rel=1e-3)
    second_body = read(more / "bemrosetta_example.4", dof=9)[0]
    assert at(second_body, 17.97) == pytest.approx(polar(1.978, -160.5), rel=1e-3)
    cylinder, warnings = read(more / "hams_cylinder.4")
    assert at(cylinder, 2.837) == pytest.approx(polar(1.117e-4, 89.0), rel=1e-3)
    assert "HAMS divides" in warnings


def test_a_real_file_over_wavenumbers(real_data):
    path = real_data / "more/hams_deepcwind.4"
    with pytest.raises(InputError, match="Set frequency_as"):
        read(path)
    table, _ = read(path, frequency_as="wavenumber", sea={"depth": 200})
    np.testing.assert_allclose((2 * np.pi * table.freq) ** 2 / 9.81, [0.5, 1, 1.5], rtol=1e-6)


def test_real_second_order_files(real_data):
    more = real_data / "more"
    difference = read(more / "marin_semi.12d", "surge", "qtf")[0].difference
    assert difference[1, 0, 0] == pytest.approx(RHO_G * (-0.337323 - 2.59062j))
    sums = read(more / "marin_semi.12s", "surge", "qtf")[0].sum
    assert sums[1, 0, 0] == pytest.approx(RHO_G * (-0.517544 - 0.247180j))
    period, _, _, mode, _, _, real, _ = np.loadtxt(more / "sphere.8", skiprows=1).T
    drift = read(more / "sphere.8", "surge", "qtf")[0]
    np.testing.assert_allclose(drift.freq, 1 / period[mode == 1])
    np.testing.assert_allclose(drift.values[:, 0], RHO_G * real[mode == 1], rtol=1e-6)
