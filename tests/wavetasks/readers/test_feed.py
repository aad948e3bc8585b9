"""The record of a given moment, from files that a feed is still writing."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support import BUOY_FREQ, buoy_density, file_recipe, saved, write_buoy
from wavetasks import InputError
from wavetasks.readers import feed
from wavetasks.readers.feed import load_ensemble_at


@pytest.fixture
def buoy(tmp_path, monkeypatch):
    """Records at 00:40, 01:40 and 02:40."""
    monkeypatch.setattr(feed, "_QUIET_SECONDS", 0)
    return write_buoy(tmp_path, [buoy_density(hs) for hs in (1, 2, 3)])


def taken(path, hour=12, minute=0, **changes):
    recipe = saved(file_recipe(path, **{"record": "latest"} | changes), path.parent)
    ensemble = load_ensemble_at(recipe, datetime(2020, 1, 2, hour, minute, tzinfo=UTC))
    return ensemble.inputs.spectra[0].time[-8:-3]


def test_the_last_record_at_or_before_the_moment_is_taken_unless_one_is_named(buoy):
    assert [taken(buoy, 1, 39), taken(buoy, 1, 40), taken(buoy)] == ["00:40", "01:40", "02:40"]
    assert taken(buoy, record=0) == "00:40"
    with pytest.raises(InputError, match=r"no usable record at or before.*The first is at"):
        taken(buoy, 0, 39)


@pytest.mark.parametrize("letter", "wdk")
@pytest.mark.parametrize("end", ["", "\n"], ids=["open", "ended"])
def test_a_last_line_torn_anywhere_costs_only_its_record(buoy, letter, end):
    write_buoy(buoy.parent, [np.full(len(BUOY_FREQ), 1.25)] * 3)  # of fixed width, as NDBC's are
    torn = buoy.with_name(f"00000{letter}2020.txt")
    *whole, last = torn.read_text().splitlines(keepends=True)
    for length in (0, 3, 15, 40, len(last) - (6 if end else 2)):
        torn.write_text("".join(whole) + last[:length] + end)
        assert taken(buoy) == "01:40", length


def test_a_whole_last_line_needs_no_line_end(buoy):
    buoy.write_text(buoy.read_text().rstrip())
    assert taken(buoy) == "02:40"


@pytest.mark.parametrize("value", [999, 0], ids=["gaps", "no energy"])
def test_an_unusable_record_is_passed_over_and_named_if_it_is_the_only_one(buoy, value):
    bad = np.full(len(BUOY_FREQ), value)
    write_buoy(buoy.parent, [bad, buoy_density(), bad])
    assert taken(buoy) == "01:40"
    with pytest.raises(InputError, match="That of 2020-01-02T00:40:00 has"):
        taken(buoy, 1)


def test_cases_of_records_leave_out_a_torn_line(buoy):
    buoy.write_text(buoy.read_text()[:-60])
    recipe = saved(file_recipe(buoy, cases={"records": "all"}), buoy.parent)
    assert len(load_ensemble_at(recipe, datetime.now(UTC)).cases) == 2


def test_a_table_without_times_keeps_its_short_last_line(buoy):
    table = buoy.with_name("table.csv")
    table.write_text("frequency (Hz),density (m2/Hz)\n0.05,0.10\n0.10,4.00\n0.20,1.00\n0.3,0")
    recipe = saved(file_recipe(table, record="latest"), buoy.parent)
    assert load_ensemble_at(recipe, datetime.now(UTC)).inputs.spectra[0].freq[-1] == 0.3


def test_a_file_that_is_being_rewritten_is_waited_for(buoy, monkeypatch):
    text = buoy.read_text()
    buoy.write_text("")
    monkeypatch.setattr(feed, "_QUIET_SECONDS", 60)

    def finish(_):
        buoy.write_text(text)
        monkeypatch.setattr(feed, "_QUIET_SECONDS", 0)

    monkeypatch.setattr(feed.time, "sleep", finish)
    assert taken(buoy) == "02:40"
