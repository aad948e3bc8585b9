"""Real files of spectra, where they are at hand."""

import csv

import numpy as np
import pytest

import wavetasks
from tests.wavetasks.readers.spectra.seas import from_file, sea_of
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble


def ww3_text_height(path):
    """Hs of the first spectrum in a WAVEWATCH III text file, by a plain sum over its bins."""
    header, body = path.read_text().split("\n", 1)
    n_freq, n_dir = map(int, header.split("'")[2].split()[:2])
    axes, _, first_station = body.split("'")[:3]
    freq = np.array(axes.split()[:n_freq], float)
    per_radian = np.array(first_station.split("\n", 1)[1].split()[: n_freq * n_dir], float)
    density = per_radian.reshape(n_dir, n_freq).sum(axis=0) * 2 * np.pi / n_dir
    return 4 * np.sqrt(density @ np.gradient(freq))


def expected_height(folder, row):
    """The listed Hs, which is that of wavespectra, except where wavespectra is wrong.

    It takes the gap between the first two directions as the width of every bin. WAVEWATCH III
    rounds its directions to 0.01 rad, so in this file 36 bins of 10° count as 9.74° each.
    """
    if row["file"] == "spectra/ww3/ww3station.spec":
        return ww3_text_height(folder / row["file"])
    return float(row["hs_m"])


def test_real_files_give_their_expected_height_and_direction(real_data):
    with (real_data / "expected-spectra.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 17
    for row in rows:
        content = from_file(real_data / row["file"], record=row["first_valid_time"] or 0)
        waves = wavetasks.components(content)
        hs = 4 * float(np.sqrt((waves.amplitude**2).sum() / 2))
        assert hs == pytest.approx(expected_height(real_data, row), rel=0.01), row
        # Of the sea, because one member of a wide sea scatters by 2°.
        if expected := row["mean_from_direction_deg"]:
            assert sea_of(content)[1] == pytest.approx(float(expected), abs=3), row


def test_real_swan_files_in_one_and_two_dimensions_agree(real_data):
    for site in range(4):
        one, two = (from_file(real_data / f"spectra/swan/P1.SP{n}", site=site) for n in (1, 2))
        assert sea_of(one)[:3] == pytest.approx(sea_of(two)[:3], rel=0.005)


@pytest.mark.parametrize("name", ["41010.spec", "46097_stdmet_not_a_spectrum.txt"])
def test_real_files_of_the_wrong_kind(real_data, name):
    with pytest.raises(InputError, match="not those of a spectrum"):
        load_ensemble(from_file(real_data / "spectra/ndbc" / name))
