"""Scatter diagrams and lists of sea states, as people keep them."""

import csv
import re

import numpy as np
import pandas as pd
import pytest

from tests.saving import read_with_warnings, save_workbook
from wavetasks import InputError
from wavetasks.readers.sections.cases import read_case_table
from wavetasks.recipe.sea import SeaState

CASES = {"hs": [1, 1, 2], "tp": [6, 8, 8], "weight": [10, 20, 5]}


def read(path, period="tp", spreading=None):
    system = {"spectrum": {"kind": "jonswap", "hs": 1, period: 8}, "spreading": spreading}
    sea = SeaState.model_validate({"systems": [system]})
    columns, warnings = read_with_warnings(read_case_table, path, sea)
    return {name: column.tolist() for name, column in columns.items()}, warnings


@pytest.fixture
def cases(tmp_path):
    def read_text(text, **sea):
        (tmp_path / "t.csv").write_text(text)
        return read(tmp_path / "t.csv", **sea)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "Hs/Tp,5-7,7-9\n0.5-1.5,10,20\n1.5-2.5,0,5\n",
        "Hs [m] \\ Tp [s];5 \u2013 7;7 \u2013 9\n0,5 - 1,5;10;20\n1,5 - 2,5;-;5\n",
        'hs/tp,"(5.0, 7.0]","(7.0, 9.0]"\n"(0.5, 1.5]",10,20\n"(1.5, 2.5]",,5\n',
        "Tp/Hs,1,2\n6,10,0\n8,20,5\n",
        "Hs/Tp,6,8,Total\n1,10,20,30\n2,0,5,5\nTotal,10,25,35\n",
        "Hs/Tp,6,8,\n1,10,20,30\n2,0,5,5\n,10,25,35\n",
        "Hs (cm)/Tp (s),6,8\n100,10,20\n200,0,5\n",
        "Hs in cm\nHs/Tp,6,8\n100,10,20\n200,0,5\n",
        "Hs in 2020\nDepth (ft),90\nHs (m)/Tp,6,8\n1,10,20\n2,0,5\n",
        ",Hs/Tp,6,8\n0,1,10,20\n1,2,0,5\n",
        "tp,6,8\nhs,,\n1,10,20\n2,0,5\n",
        "Significant wave height (m),Peak period (s),\n,6,8\n1,10,20\n2,0,5\n",
        "Hs,Tp,5,7\n,,7,9\n0.5,1.5,10,20\n1.5,2.5,0,5\n",
        "Run 3\nHs / Tp  6  8\n1  10  20\n2  0  5\n",
        "# HsTp,6,8\n1,10,20\n2,0,5\n",
        "Hs/Tp,6 s,8 s\n100 cm,10,20\n200 cm,0,5\n",
        ",hs,tp,weights\n0,1,6,10\n1,1,8,20\n2,2,8,5\n",
        "Hm0,Peak period,weight,remark\n0.5-1.5,5-7,10,a\n0.5-1.5,7-9,20,\n1.5-2.5,7-9,5,\n",
        "# run 3\n# hs tp weight\n1 6 10\n1 8 20\n2 8 5\n",
    ],
)
def test_a_well_labelled_table_is_read_without_a_warning(cases, text):
    assert cases(text) == (CASES, "")


def test_any_way_of_keeping_a_diagram_gives_the_same_cases(tmp_path):
    rng = np.random.default_rng(0)
    forms = ["{c:g}", "{a:g}-{b:g}", "({a:g}, {b:g}]", "[{a:g},{b:g})", "{a:g} to {b:g}"]
    for turn in range(150):
        hs, tz = np.arange(rng.integers(2, 6)) + 0.5, np.arange(rng.integers(2, 6)) + 6.5
        weights = rng.integers(0, 3, (len(hs), len(tz))) * rng.integers(1, 2000)
        weights[0, 0] += 1
        form = rng.choice(forms)
        down, across = ([form.format(a=c - 0.5, b=c + 0.5, c=c) for c in v] for v in (hs, tz))
        body = weights
        if rng.random() < 0.5:
            body = np.pad(weights, (0, 1))
            body[:-1, -1] = weights.sum(axis=1)
            body[-1] = body.sum(axis=0)
            down, across = [*down, "Sum"], [*across, "All"]
        corner = "Hs (m) / Tz (s)"
        if rng.random() < 0.5:
            corner, down, across, body = "Tz\\Hm0", across, down, body.T
        rows = [["North Sea, 1990 to 2020"]] * rng.integers(2) + [[corner, *across]]
        rows += [
            [label, *(v or None for v in row)]
            for label, row in zip(down, body.tolist(), strict=True)
        ]
        path = tmp_path / "t"
        if turn % 10:
            with path.open("w", newline="") as file:
                csv.writer(file, delimiter=rng.choice([",", ";", "\t"])).writerows(rows)
        else:
            save_workbook(path, s=rows)
        i, j = np.nonzero(weights)
        right = {"hs": hs[i].tolist(), "tz": tz[j].tolist(), "weight": weights[i, j].tolist()}
        assert read(path) == (right, ""), rows


def test_labels_merged_over_the_axes_of_a_sheet(tmp_path):
    rows = [[None, None, "Tp (s)"], [None, None, 6, 8], ["Hs (m)", 1, 10, 20], [None, 2, None, 5]]
    assert read(save_workbook(tmp_path / "b.xlsx", ["C1:D1", "A3:A4"], s=rows)) == (CASES, "")


def test_feet_and_percentages(cases):
    found, _ = cases("Hs (ft)/Tp (s);6;8\n3;12,5%;50 %\n6;0;37,5%\n")
    assert found["hs"] == pytest.approx([0.9144, 0.9144, 1.8288])
    assert found["weight"] == [0.125, 0.5, 0.375]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Hs/Tp,1,2\n6,10,0\n8,20,5\n", "along the top, since .* would break"),
        (",6,8\n1,10,20\n2,0,5\n", "which period .* taken to be tp"),
        ("Site T1\n,1,2\n6,10,0\n8,20,5\n", "Hs is taken to run along the top"),
        ("Hs/Tp,<7,7-9\n0.5-1.5,10,20\n>1.5,0,5\n", "open class"),
        ("Hs/Tp,6,8,Sum\n1,10,20,90\n2,0,5,5\n", "totals in column 4 are not the sums"),
        ("Hs/Tp,6,8\n1,10,20\n2,0,5\nMean Hs,1,1.2\n", "not used: Mean Hs"),
        ("Hs/Tp,6,8\n1,10,20\n2,#REF!,5\n", "#REF! are taken to be empty"),
        ("Hs/Tp,6,8\n1,10,20\n2,-999,5\n", "below zero"),
        ("hs,te,tp,weight,J\n1,5,6,10,1\n1,7,8,20,2\n2,7,8,5,3\n", "not used: te, J"),
        ("All in feet\nhs,tp,weight\n1,6,10\n1,8,20\n2,8,5\n", "title mentions feet"),
    ],
)
def test_what_is_assumed_or_left_out_is_reported(cases, text, warning):
    found, warnings = cases(text)
    assert found == CASES
    assert re.search(warning, warnings)


def test_the_sea_settles_which_period_is_meant(cases):
    assert cases(",6,8\n1,10,20\n", period="te")[0]["te"] == [6, 8]
    assert cases("hs,te,tp\n1,5,6\n", period="te")[0] == {"hs": [1], "te": [5]}


def test_directions_and_spreadings_keep_their_sense_and_unit(cases):
    assert cases("hs,direction (going to)\n1,270\n")[0]["from_direction"] == [90]
    assert cases("hs,to_direction\n1,10\n")[0]["from_direction"] == [190]
    found, _ = cases(
        "spreading_sigma (rad)\n0.5\n", spreading={"kind": "wrapped-normal", "sigma": 9}
    )
    assert found["spreading_sigma"] == pytest.approx([28.6479])
    assert cases("n,hs\n2,1\n4,1\n", spreading={"kind": "cosn", "n": 2})[0]["n"] == [2, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hs,Hm0,tp\n1,2,8\n", "'hs' and 'Hm0' both give hs"),
        ("hs,weight,weights\n1,2,8\n", "both give the weight"),
        ("hs,te,tz\n1,7,6\n", "gives te and tz"),
        ("hs,tp,gama\n1,8,2\n", "no number 'gama'"),
        ("height,tp\n1,8\n", "no number 'height'"),
        ("hs,tp,heading\n1,8,90\n", "no number 'heading'"),
        ("Hs/Tp;6;8\n1;1.250;340\n2;410;1.875\n", "line 2.*thousands"),
        ("Hs/Dir,0,30\n1,10,20\n", "'dir' has no meaning"),
        ("Hs/Tm,6,8\n1,10,20\n", "'tm' has no meaning"),
        (",0,90,180\n1,10,20,5\n", "may not be a period"),
        ("Hs (dm)/Tp,6,8\n1,10,20\n", "unit 'dm' is unknown"),
        ("Hs/Tp,6,8\n1,10%,20\n", "among percentages"),
        ("Hs/Tp,6,8\n1,10,20\n2,5\n", "line 3: 2 cells"),
        ("Hs/Tp,6,8\n1,10,20\n2x,5,1\n3,1,1\n", "line 3: these numbers are neither"),
        ("Hs/Tp,6,8\n1,10,20\nJuly\nHs/Tp,6,8\n1,3,4\n", "holds one diagram"),
        ("Hs/Tp,6,8\n1,10,20\n1,3,4\n", "class occurs twice"),
        ("Hs/Tp,6,8\n1,0,0\n", "no cell .* above zero"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(cases, text, message):
    with pytest.raises(InputError, match=message):
        cases(text)


def test_real_clusters_of_pacwave(real_data):
    found, warnings = read(real_data / "more/pacwave_cluster_32.csv")
    assert (len(found["hs"]), found["tp"][0]) == (32, 9.294278901653492)
    assert sum(found["weight"]) == pytest.approx(1)
    assert warnings.endswith("not used: Te, J.")


def test_the_real_diagram_of_resourcecode(real_data):
    path = real_data / "more/rscd_df_number_occurence.csv"
    found, _ = read(path, period="te")
    assert [found[name][0] for name in ("hs", "te", "weight")] == [0.25, 3.5, 60]
    assert sum(found["weight"]) == pd.read_csv(path, index_col=0).to_numpy().sum()


def test_the_real_workbook_of_wec_sim(real_data):
    found, _ = read(real_data / "more/waveStatistic.xlsx")
    assert found == {"hs": [1.5, 1.5, 2.5, 2.5], "tp": [6, 8, 6, 8], "weight": [0.1] * 4}
