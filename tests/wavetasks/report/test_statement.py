"""The statement of what was simulated, and the recipe that the report lists."""

import yaml

from tests.support import ROOT, file_recipe, grid, joint_recipe, known_matrix, recipe, write_buoy
from tests.wavetasks.recipes import CREST
from wavetasks.readers.loading import load_ensemble
from wavetasks.report.provenance import Provenance, provenance_panels
from wavetasks.report.statement import statement


def facts(content):
    return dict(row for panel in statement(load_ensemble(content)) for row in panel.table.rows)


def test_a_sea_is_stated_in_full_with_its_defaults():
    expected = {
        "spectrum": "JONSWAP, Hs 4 m, Tp 10 s, gamma 3.3",
        "spreading": "cos-2s, s 10",
        "direction": "coming from 240°, clockwise from north",
        "depth": "30 m",
        "water": "density 1025 kg/m³, gravity 9.81 m/s²",
        "order": "1, linear",
        "stretching": "none",
        "members": "2, from the seed 1",
        "time": "600 s in steps of 0.5 s",
        "grid": "6 x 5 points, 6 m x 7 m apart",
        "input files": "none",
    }
    assert facts(recipe()).items() >= expected.items()


def test_second_order_states_its_cutoff():
    stated = facts(recipe(order=2))
    assert stated["order"].startswith("2, ")
    assert stated["cutoff"].startswith("0.352 Hz")  # √(2 * 9.81 / 4) / 2π
    assert facts(recipe(order=2, cutoff=0.2))["cutoff"].startswith("0.2 Hz;")


def test_a_pile_states_its_stretching_its_heights_and_what_symbols_mean():
    stated = facts(ROOT / "examples/kinematics.yaml")
    assert (stated["stretching"], stated["spreading"]) == ("Wheeler", "none: long crests")
    assert stated["grid"] == "one point"
    assert stated["heights z"].startswith("-30, -25, ")
    assert "ax (local acceleration towards east)" in stated["variables"]


def test_each_wave_system_is_stated():
    swell = {
        "spectrum": {"kind": "gaussian", "hs": 1, "tp": 14, "sigma": 0.005},
        "spreading": {"kind": "wrapped-normal", "sigma": 8},
        "from_direction": -30,
    }
    stated = facts(recipe(systems=[{"spectrum": {"kind": "ittc", "hs": 2, "tz": 6}}, swell]))
    assert stated["system 0: spectrum"] == "ITTC, Hs 2 m, Tz 6 s"
    assert stated["system 1: spectrum"] == "Gaussian swell, Hs 1 m, Tp 14 s, sigma 0.005 Hz"
    assert stated["system 1: spreading"] == "wrapped normal, sigma 8°"
    assert stated["system 1: direction"].startswith("coming from 330°")


def test_what_cases_vary_is_given_as_a_range_and_not_as_the_value_that_they_replace():
    stated = facts(recipe(cases={"sweep": {"hs": [1, 2.5], "tz": [6, 8], "depth": [20, 50]}}))
    assert stated["spectrum"] == "JONSWAP, Hs by case, Tz by case, gamma 3.3"
    assert stated["depth"] == "by case"
    assert stated["cases"] == "8, every combination of a sweep"
    ranges = set(stated["cases vary"].split("; "))
    assert ranges == {"Hs 1 to 2.5 m", "Tz 6 to 8 s", "depth 20 to 50 m"}


def test_the_labels_of_a_table_of_cases_are_listed(tmp_path):
    (tmp_path / "c.csv").write_text("hs,label\n1,mild\n5,rough\n0.5,calm\n1.2,mild\n")
    stated = facts(recipe(cases={"table": str(tmp_path / "c.csv")}))
    assert stated["cases"] == "4, from the table c.csv"
    assert stated["cases vary"] == "Hs 0.5 to 5 m; label mild, rough, calm"


def test_a_buoy_is_named_with_its_record(tmp_path):
    stated = facts(file_recipe(write_buoy(tmp_path)))
    assert stated["spectrum"].startswith("from 00000w2020.txt, record of 2020-01-02")
    assert stated["spreading"] == stated["direction"] == "as the file gives it"
    assert stated["input files"] == "00000w2020.txt"


def test_responses_are_stated_with_their_files():
    stated = facts(ROOT / "examples/moored.yaml")
    assert stated["response heave"] == "RAO from barge-heave.csv"
    assert "driven by drift; mass 2,000,000; damping 25,000" in stated["response offset"]
    assert stated["input files"] == "barge-heave.csv, barge-drift.csv"


def test_a_design_wave_is_stated():
    expected = "every member has an elevation of 5 m at x = 12 m, y = 7 m, after 40 s"
    assert facts(recipe(condition=CREST))["condition"] == expected


def test_a_joint_process_states_its_source_and_channels(tmp_path):
    arrays = {"names": ["a", "b", "c"], "units": ["m", "N", "Pa"]}
    stated = facts(joint_recipe(tmp_path, known_matrix((1, 1e4, 1)), arrays=arrays))
    assert stated["cross-spectra"] == "from matrix.npz"
    # The variance of a is 1.1 * 0.05 √π, and b has 1.3 times that before it is scaled.
    assert stated["standard deviations"].startswith("a: 0.312 m; b: 3,560 N; c: ")


def listed_recipe(content):
    return provenance_panels(load_ensemble(content), Provenance("", {}, ""))[-1]


def test_the_listed_recipe_does_not_reveal_folders(tmp_path):
    listing = listed_recipe(file_recipe(write_buoy(tmp_path), grid=grid(1, 1))).listing
    assert "00000w2020.txt" in listing and tmp_path.name not in listing


def test_a_long_list_in_the_recipe_is_cut_and_says_so():
    panel = listed_recipe(recipe(points=[(x, 0) for x in range(20)]))
    assert yaml.safe_load(panel.listing)["points"][16:] == ["and 4 more"]
    assert "cut short" in panel.caption
