"""Tables as people save them."""

import numpy as np
import pytest

from tests.saving import damaged_at_random, save_at_random
from wavetasks import InputError
from wavetasks.readers.tables.table import read_table


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv")

    return read


def test_any_way_of_saving_gives_the_same_table(tmp_path):
    rng = np.random.default_rng(0)
    for _ in range(400):
        count = rng.integers(2, 12)
        freq, x = (
            np.sort(rng.uniform(0.02, 3, count)),
            rng.normal(0, 10.0 ** rng.integers(5), count),
        )
        axes = {
            ("freq", "Hz"): freq,
            ("omega", "rad/s"): 2 * np.pi * freq,
            ("period", "s"): 1 / freq,
        }
        axis = list(axes)[rng.integers(3)]
        unit, size = [("m", 1), ("cm", 100), ("mm", 1000), ("ft", 1 / 0.3048)][rng.integers(4)]
        names = [f"g{index}" for index in range(count)]
        columns = {axis: axes[axis], ("x", unit): x * size, ("name", ""): names}
        how = save_at_random(tmp_path / "t", columns, rng)
        found = read_table(tmp_path / "t")
        order = found.frequency().argsort()
        assert found.frequency()[order] == pytest.approx(freq, rel=1e-14), how
        assert found.numbers("X", "m")[order] == pytest.approx(x, rel=1e-14), how
        assert np.array(found.text(("label", "name")))[order].tolist() == names, how


def test_a_damaged_table_gives_values_or_a_message(tmp_path):
    rng, path, refused = np.random.default_rng(1), tmp_path / "t", 0
    for _ in range(600):
        save_at_random(path, {("f", "Hz"): rng.random(5), ("x", "m"): rng.normal(size=5)}, rng)
        path.write_bytes(damaged_at_random(path.read_bytes(), rng))
        try:
            found = read_table(path)
            assert np.isfinite([found.frequency(), found.numbers("x", "m")]).all()
        except InputError as error:
            refused += 1
            assert str(path) in str(error)
    assert 100 < refused < 600


@pytest.mark.parametrize(
    ("text", "values"),
    [
        pytest.param("sep=;\na;x\n1;2,5\n", [2.5], id="sep line"),
        pytest.param('a,x\n1,"2,5"\n2,"3,25"\n', [2.5, 3.25], id="quoted decimal commas"),
        pytest.param("x\n2,5\n-3,25\n", [2.5, -3.25], id="one column of decimal commas"),
        pytest.param("a;x\n1;1,250\n2;2,500\n", [1.25, 2.5], id="three decimals"),
        pytest.param("a;x\n1;1.234,5\n2;1 000,5\n", [1234.5, 1000.5], id="grouped thousands"),
        pytest.param('a,x\n1,"1,234.5"\n', [1234.5], id="quoted thousands"),
        pytest.param(
            "a x\n1 1.5D+01\n2 \u22122\n", [15, -2], id="Fortran exponent and Unicode minus"
        ),
        pytest.param("# made by hand\n# a x\n1 2\n# 5 6\n3 4\n", [2, 4], id="commented header"),
        pytest.param(
            "Depth,30\nRun,4\n\na,x\n-,m\n1,2\n3,4\n", [2, 4], id="preamble and units row"
        ),
        pytest.param("a,x\n1,2\na,x\n3,4\n", [2, 4], id="repeated header"),
        pytest.param("| a | x |\n|---|---|\n| 1 | 2 |\n", [2], id="Markdown"),
        pytest.param("Run,3,4\nname,x,y\n,-,-\na,1,2\n", [1], id="numbers in a title"),
        pytest.param("Hs,3.2\nx,S\n0.1,1\n0.2,2\n", [0.1, 0.2], id="key and value above"),
        pytest.param("t,x,load\ns,m,kN\n0,1,2\n", [1], id="units row"),
        pytest.param("time step (s) x (m)\n0 1\n", [1], id="spaces in headers"),
        pytest.param("a,x\nbuoy 1,2\nbuoy 2,4\n", [2, 4], id="spaces in cells"),
    ],
)
def test_spellings(table, text, values):
    assert table(text).numbers("x").tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("", "empty", id="empty"),
        pytest.param("a,x\n", "no rows", id="header alone"),
        pytest.param(
            "1,5\n2,25\n", "two columns, or one with a decimal comma", id="comma of either kind"
        ),
        pytest.param(
            "a;x\n0,5;1.234\n",
            "line 2, column 'x': '1.234' may have a decimal mark or a thousands",
            id="point of either kind",
        ),
        pytest.param("a\tx\n1\t1,234\n", "thousands separator", id="thousands or decimals"),
        pytest.param(
            "a,x\n1,5,2,5\n2,5,3,5\n", "With decimal commas|cells, where", id="commas of both kinds"
        ),
        pytest.param("a,x\n1,2\n3\n5,6\n", "line 3: 1 cells", id="short row"),
        pytest.param(
            "a,x\n1,2o\n3,4\n5,6\n",
            "line 2, column 'x': '2o' is not a number",
            id="letter in a number",
        ),
        pytest.param(
            "a,x\n1,\n3,4\n5,6\n", "line 2, column 'x': the value is missing", id="empty cell"
        ),
        pytest.param("a,x\n1,2\n3,4\n5,1e999\n", "out of range", id="overflow"),
        pytest.param("a,x\n1,2\n3,4\n5,6\n7,1_0\n", "not a number", id="underscore"),
        pytest.param("x,X\n1,2\n", "2 columns are called", id="repeated name"),
        pytest.param("a,b\n1,2\n", r"no column 'x' \(it has a, b\)", id="absent column"),
        pytest.param("a,x (furlong)\n1,2\n", "unit 'furlong' is unknown", id="unknown unit"),
        pytest.param(
            "name,x\np,1\n#2,3\nq,4\n", "may be a name or start a comment", id="name or comment"
        ),
        pytest.param(
            "x,a\n#VALUE!,1\n2,3\n4,5\n",
            "line 2, column 'x': the value is missing",
            id="spreadsheet error",
        ),
        pytest.param("name,x\na,1\nb,2\nTotal,3\n", "line 4: a row of totals", id="totals"),
        pytest.param("(" * 90_000 + ",b\n1,2\n", "no column 'x'", id="a long header"),
        pytest.param("PK\x03\x04", "Save the sheet as CSV", id="workbook"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).numbers("x", "m")


def test_complex_cells_under_a_numeric_header(table):
    found = table(",0.0,1.5\n0.2,(1-2j),3+4i\n0.4,5,(0.5+0j)\n")
    assert found.headers == ["", "0.0", "1.5"]
    assert [found.complexes(at).tolist() for at in (1, 2)] == [[1 - 2j, 5], [3 + 4j, 0.5]]
    assert found.frequency(0, "rad/s") == pytest.approx([0.2 / 2 / np.pi, 0.4 / 2 / np.pi])


def test_a_code_page_matters_only_for_text(table):
    text = "Messung bei 12 °C\nname;x\n{};1,5\n"
    western, cyrillic = table(text.format("Bøje"), "cp1252"), table(text.format("Буй"), "cp1251")
    assert western.numbers("x") == cyrillic.numbers("x") == 1.5
    with pytest.warns(UserWarning, match="line 3.*Windows-1252"):
        assert western.text("name") == ["Bøje"]
    with pytest.raises(InputError, match="unknown code page"):
        cyrillic.text("name")


@pytest.mark.parametrize("text", ["a;x\n1;1.875\n2;340\n", "a\tx\n1\t1.250\n2\t340\n"])
def test_points_among_whole_numbers_may_group_thousands(table, text):
    with pytest.raises(InputError, match="thousands separator"):
        table(text).numbers("x")
    assert table(text.replace("340", "340.000")).numbers("x")[1] == 340


def test_the_header_is_the_comment_that_names_the_columns(table):
    names = "% Frequency(Hz), Band width(Hz), Energy density(m^2/Hz), Direction (deg)\n"
    prose, rows = "% bands of 0.02 Hz\n", " 0.06 0.02 1 200\n 0.08 0.02 6 200\n"
    assert table(names + prose + rows).units == ["hz", "hz", "m2/hz", "deg"]
    assert not table(prose + rows).has_header


def test_the_commented_header_of_a_real_current_profiler(real_data):
    found = read_table(real_data / "more/rdi_FCoeff1404180021.txt")
    assert (found.names[2], found.names[-1], len(found)) == ("Energy density", "Check Factor", 64)
