"""The names, units and motions of the columns of plain tables, and the corners of matrices."""

import numpy as np
import pytest

from tests.wavetasks.readers.hydrodynamics.files import at, polar, read, written
from wavetasks import InputError


def listed(folder, header, cells):
    """A table with the same cells at periods of 20 s and 10 s."""
    return written(folder, f"period (s),{header}\n20,{cells}\n10,{cells}\n")


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("amplitude (cm/m),phase (deg)", "200,30", {"units": "m"}),
        ("amplitude cm/m,phase deg", "200,30", {"units": "m"}),
        ("amp_mm_per_m,phase_deg", "2000,30", {"units": "m"}),
        ("amplitude (ft/ft),phase", "2,30", {}),
        ("amplitude (deg/ft),phase", "0.6096,30", {"units": "deg"}),
        ("amplitude (kN/m),phase", "0.002,30", {"units": "N"}),
        ("amplitude (m/s²/m),phase", "2,30", {"units": "m/s2"}),
        ("RAO (m/m),phase (deg)", "2,30", {}),
        ("RAO amplitude,RAO phase", "2,30", {}),
        ("Re(RAO),Im(RAO)", "1.7320508,1", {}),
        ("amplitude,phase (rad)", "2,0.5235988", {}),
        ("amplitude,phase", "2,0.5235988", {"phase_unit": "rad"}),
        ("amplitude,phase lag (deg)", "2,-30", {}),
        ("amplitude,phase lag (deg)", "2,-30", {"phase": "lag"}),
        ("pitch_amp,pitch_phase,heave_amp,heave_phase", "1,90,2,30", {}),
        ("AmpPitch,PhasePitch,AmpHeave,PhaseHeave", "1,90,2,30", {}),
        ("Heave (m/m),Heave phase (deg),Roll (deg/m),Roll phase (deg)", "2,30,1,90", {}),
        ("heave_re,heave_im,roll_amp_deg_m,roll_phase", "0,1,2,30", {"dof": 4, "units": "deg"}),
        ("heave_amp,heave_phase,tension_amp,tension_phase", "1,9,2,30", {"dof": "tension"}),
    ],
)
def test_a_labelled_table_is_read_without_a_warning(header, cells, keys, tmp_path):
    table, warnings = read(listed(tmp_path, header, cells), **keys)
    assert (at(table, 10), warnings) == (pytest.approx(polar(2, 30)), "")


def test_motions_under_each_other_are_mirrored_each_in_its_way(tmp_path):
    rows = [
        f"{period},{heading},{dof},{size},90"
        for period in (20, 10)
        for heading in (0, 90, 180)
        for dof, size in (("Heave", 1), ("Roll", 2))
    ]
    path = written(tmp_path, "\n".join(["period,heading,dof,amplitude,phase", *rows]))
    assert at(read(path, "heave")[0], 10, 270) == pytest.approx(1j)
    assert at(read(path, "roll")[0], 10, 270) == pytest.approx(-2j)


def test_the_drift_of_several_motions(tmp_path):
    path = listed(tmp_path, "surge drift force (kN/m²),sway drift force (kN/m²)", "3,-4")
    table, warnings = read(path, "sway", "qtf", units="N")
    assert (at(table, 10), warnings) == (-4000, "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("T,amp,phase,speed\n20,1,30,5\n10,1,30,5", "not used: speed."),
        ("T,amp,phase,heave\n20,1,30,5\n10,1,30,5", "not used: heave."),
        ("frequency,amp,phase\n0.05,1,30\n0.1,1,30", "taken as frequency (Hz)"),
        ("T,amp,phase\n20,1,0\n10,1,0.5", "Set phase_unit"),
        ("T,amp (cm/m),phase\n20,1,30\n10,1,30", "the response is in cm"),
        ("T,amp (%),phase\n20,1,30\n10,1,30", "values in %"),
        ("T,rao\n20,1\n10,1", "no phases"),
        ("# Phases are lags\nT,amp,phase\n20,1,30\n10,1,30", "Set phase: lag or lead"),
        ("# 0 deg = head seas\nT,amp,phase\n20,1,30\n10,1,30", "Set heading_zero"),
        (",0,1.5708\n0.3142,1j,1j\n0.6283,1j,1j", "taken as rad. Set heading_unit"),
    ],
)
def test_what_is_assumed_or_left_out_is_reported(text, warning, tmp_path):
    table, warnings = read(written(tmp_path, text))
    assert abs(at(table, 10)) == pytest.approx(1)
    assert warning in warnings


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("omega,amp,phase\n0.3,1,-0.1\n0.6,2,-1.571", {}, "Set phase_unit"),
        ("T,heading,rao\n20,1.57,1j\n10,1.57,1j", {}, "Set heading_unit"),
        ("period,0,2.5,5\n20,1j,1j,1j\n10,1j,1j,1j", {}, "Set heading_unit"),
        (",0,90\n20,1j,1j\n10,1j,1j", {}, "corner is empty"),
        ("T,amp,phase_deg\n20,1,9\n10,1,9", {"phase_unit": "rad"}, "phase_unit is rad"),
        ("T,amp,phase\n20,1,9\n10,1,9", {"frequency_as": "hz"}, "frequency_as is hz"),
        ("frequency,T,amp,phase\n0.314,20,1,9\n0.628,10,1,9", {}, "different frequencies"),
        ("encounter frequency (Hz),amp,phase\n0.1,1,9\n0.2,1,9", {}, "encounter"),
        ("T,amp (deg/deg),phase\n20,1,9\n10,1,9", {}, "per wave slope"),
        ("T,amp (deg/m),phase\n20,1,9\n10,1,9", {"units": "m"}, "gives deg, but units is m"),
        ("T,amp,modulus,phase\n20,1,2,9\n10,1,2,9", {}, "the same values"),
        ("T,heave,pitch\n20,1,2\n10,1,2", {}, "Add a column heave_phase_deg"),
        ("T,roll_amp,roll_phase\n20,1,9\n10,1,9", {}, "Set dof: roll"),
        ("T,speed,rao\n20,0,1\n20,5,2\n10,0,1", {}, "not used: speed"),
        ("f1,f2,re,im\n1,1,1,0\n1,2,1,0\n2,2,1,0", {"kind": "qtf"}, "content: sum or difference"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_key_that_settles_it(text, keys, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, text), **keys)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("T/heading,0,90\n20,1j,1j\n10,1j,2j", {}),
        ("frequency (Hz) \\ heading (deg),0,90\n0.05,1j,1j\n0.1,1j,2j", {}),
        ("omega (rad/s) / heading (rad),0,1.570796\n0.3142,1j,1j\n0.6283,1j,2j", {}),
        ("rad/s,0,90\n0.3142,1j,1j\n0.6283,1j,2j", {}),
        ("omega (1/s),0°,90°\n0.3142,1j,1j\n0.6283,1j,2j", {}),
        ("heading\\period,20,10\n0,1j,1j\n90,1j,2j", {}),
        (",0,90\n20,1j,1j\n10,1j,2j", {"frequency_as": "period"}),
    ],
)
def test_the_corner_of_a_matrix_names_its_axes(text, keys, tmp_path):
    table, warnings = read(written(tmp_path, text), **keys)
    assert (at(table, 10, 90), warnings) == (2j, "")


def test_content_chooses_one_of_two_qtfs(tmp_path):
    path = written(tmp_path, "T1,T2,sum,difference\n5,5,1,2\n5,9,1,2\n9,9,1,2")
    table, warnings = read(path, kind="qtf", content="difference")
    assert (table.sum, table.difference[0, 1], warnings) == (None, 2, "")


def test_small_headings_follow_their_key(tmp_path):
    path = written(tmp_path, "period,0,2.5,5\n20,1j,1j,1j\n10,1j,1j,1j")
    np.testing.assert_array_equal(read(path, heading_unit="deg")[0].heading, [0, 2.5, 5])
