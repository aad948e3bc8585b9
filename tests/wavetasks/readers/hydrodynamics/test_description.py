"""Describing a file without a recipe."""

import pytest

from tests.wavetasks.readers.hydrodynamics.files import written
from wavetasks.readers.hydrodynamics.detection import describe_transfer_file
from wavetasks.readers.readings import collect_readings


def test_a_description_has_the_motions_the_extent_and_the_assumptions(tmp_path):
    rows = [f"{t} {b} {b} {mode} 1 0 1 0" for t in (20, 5) for b in (0, 30) for mode in (1, 6)]
    path = written(tmp_path, "\n".join(rows), "body.8")
    with collect_readings() as readings:
        assert describe_transfer_file(path)
    reading = readings[path]
    assert reading.format == "WAMIT .8 file"
    assert reading.used["first column"] == "period (s)"
    assert reading.facts["motions"] == "1 (surge), 6 (yaw)"
    assert reading.facts["frequencies"] == "2, from 0.05 to 0.2 Hz"
    assert reading.facts["headings"].startswith("2, from 0° to 30°; the way that the waves travel")
    assert "Set length" in reading.assumptions[0]


@pytest.mark.parametrize(
    ("text", "is_claimed"),
    [
        ("frequency_hz,amplitude,phase_deg\n0.1,1,0\n0.2,1,0", True),
        ("period,heave_amp,heave_phase\n10,1,0\n5,1,0", True),
        ("frequency_hz,drift\n0.1,1\n0.2,1", True),
        ("f1,f2,sum\n1,1,1\n1,2,1\n2,2,1", True),
        ("T/heading,0,90\n20,1,1\n10,1,2", True),
        ("frequency,density\n0.1,1\n0.2,1", False),
        ("frequency,amplitude\n0.1,1\n0.2,1", False),
        ("frequency,density,phase\n0.1,1,20\n0.2,1,20", False),
        ("frequency,amplitude (m),phase\n0.1,1,20\n0.2,1,20", False),
        ("frequency,direction,amplitude,phase\n0.1,0,1,20\n0.2,0,1,20", False),
        ("frequency,s12_re,s12_im\n0.1,1,2\n0.2,1,2", False),
        ("frequency \\ direction,0,90\n0.1,1,1\n0.2,1,2", False),
        ("t,heave,pitch\n0,1,2\n1,1,2", False),
        ("t,eta,drift\n0,1,2\n1,1,2", False),
        ("frequency,swell,sum\n0.1,1,2\n0.2,1,2", False),
        ("Hs\\heading,0,90\n1,1,1\n2,1,2", False),
        ("name,x,y,heading\na,0,0,90", False),
        ("hs,tp,heading\n1,8,0\n2,9,0", False),
        ("1 0 3 1 0 1 0\n2 0 3 1 0 1 0", False),
        ("heading\0", False),
    ],
)
def test_only_transfer_functions_are_claimed(text, is_claimed, tmp_path):
    with collect_readings() as readings:
        assert describe_transfer_file(written(tmp_path, text)) == is_claimed
    assert bool(readings) == is_claimed


def test_no_real_spectrum_or_record_is_claimed(real_data):
    paths = [*real_data.glob("spectra/*/*"), *real_data.glob("timeseries/*/*")]
    assert len(paths) > 40
    assert [path.name for path in paths if describe_transfer_file(path)] == []
