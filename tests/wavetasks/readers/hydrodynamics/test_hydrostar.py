"""HydroStar's .rao files, and HAMS's variety of them."""

import numpy as np
import pytest

from tests.wavetasks.readers.hydrodynamics.files import at, polar, read, written
from wavetasks import InputError

ROLL = """\
#     Water density (rho)  :  1025.0000
#     Waterdepth           :    30.0000
#     Ref.pt incident wave : (   0.0000   0.0000)
#            Forward speed :   0.0000  m/s
# MEANVALUE :   0.0000E+00
#   AMP/PHASE
#RAOTYPE    :  MOTION
#COMPONENT  :  4
#UNIT       :  deg/m
#NBHEADING  3
#HEADING   0.00  90.00  180.00
#---w(r/s)----------------
 -1.0000  NaN NaN NaN NaN NaN NaN
  0.3142  0 1 0   0 270 0
  0.6283  0 2 0   0 300 0
#------------------------
#ENDFILE
"""


def test_a_roll_in_degrees_is_mirrored_as_odd(tmp_path):
    table, warnings = read(written(tmp_path, ROLL), "roll")
    assert at(table, 10, 90) == -at(table, 10, 270) == pytest.approx(polar(2, 300))
    assert (table.units, warnings) == ("deg", "")
    in_radians = read(tmp_path / "t.csv", "tilt", units="rad")[0]
    assert abs(at(in_radians, 10, 90)) == pytest.approx(np.radians(2))


@pytest.mark.parametrize(
    ("changes", "units", "warning"),
    [
        ({":  4": ":  44"}, "rad", "HAMS"),
        ({":  4": ":  44", "MOTION": "Excitation", "deg/m": "N/m, Nm/m"}, "N m", "not a motion"),
        ({"30.0000": "Inf."}, "deg", "depth of infinity"),
        ({"0.0000  m/s": "2.57 m/s"}, "deg", "speed of 2.57"),
        ({"0.0000E+00": "1.5000E+00"}, "deg", "not used: MEANVALUE"),
        ({"#ENDFILE": ""}, "deg", "may be missing"),
    ],
)
def test_the_comments_are_used_or_reported(changes, units, warning, tmp_path):
    text = ROLL
    for old, new in changes.items():
        text = text.replace(old, new)
    table, warnings = read(written(tmp_path, text), "roll")
    assert table.units == units
    assert warning in warnings


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (":  4", ":  5", r"Set dof: 5 \(pitch\)"),
        ("AMP/PHASE", "COS/SIN", "cosine and sine"),
        ("MOTION", "ADDED-MASS", "type ADDED-MASS"),
        ("w(r/s)", "m", "not headed"),
        ("0 300 0", "", "line 15 has 4 numbers"),
        ("0 300 0", "0 x 0", "line 15 has a word"),
        ("180.00", "", "2 headings"),
        ("#ENDFILE", "#LINPARVALUE 1\n#LINPARVALUE 2", "several blocks"),
    ],
)
def test_unusable_files_are_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, ROLL.replace(old, new)), "roll")


def test_a_real_cylinder_rides_long_waves_and_lags_at_resonance(real_data):
    table, warnings = read(real_data / "more/hams_Motion_3.rao", sea={"depth": 10})
    assert at(table, 2 * np.pi / 0.9903) == pytest.approx(1.0055, rel=1e-3)
    assert at(table, 2 * np.pi / 3.1316) == pytest.approx(polar(2.183152, -60.1895))
    assert (table.units, warnings) == ("m", "")
