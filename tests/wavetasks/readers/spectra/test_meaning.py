"""Names, units and attributes that change what a spectrum means, each with the right sea."""

import numpy as np
import pytest
import xarray as xr
from scipy.io import savemat
from wavespectra.construct.frequency import jonswap

from tests.wavetasks.readers.spectra.seas import from_file, sea_of
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble

FREQ, DENSITY = np.array([0.06, 0.08, 0.1, 0.12, 0.14]), np.array([1.0, 6, 12, 5, 1])
HS = 4 * np.sqrt(0.02 * DENSITY.sum())
AMPLITUDE = np.sqrt(2 * 0.02 * DENSITY)
BINS = np.array([0.0, 90, 180, 270])
PER_DEGREE = np.outer(DENSITY, BINS == 90) / 90  # all energy lies at 90°
FROM = {"from": 90, "to": 270, "cartesian": 180}


def table(folder, header, *columns, title=""):
    rows = np.column_stack(np.broadcast_arrays(*columns))
    np.savetxt(folder / "t.csv", rows, delimiter=",", header=title + header, comments="")
    return folder / "t.csv"


def read(path, **keys):
    """Hs, the mean direction, the spread and the warnings about the file."""
    content = from_file(path, **keys)
    hs, direction, first, _ = sea_of(content)
    said = " ".join(load_ensemble(content).inputs.readings[0].warnings())
    return hs, round(direction, 1) % 360, np.degrees(np.sqrt(max(0, 2 - 2 * first))), said


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("amplitude", AMPLITUDE),
        ("Amp (cm)", 100 * AMPLITUDE),
        ("a [m]", AMPLITUDE),
        ("wave height (ft)", 2 * AMPLITUDE / 0.3048),
    ],
)
def test_amplitudes_and_heights_are_no_density(tmp_path, header, values):
    hs, *_, said = read(table(tmp_path, f"frequency_hz,{header}", FREQ, values))
    assert hs == pytest.approx(HS)
    assert "lists waves" in said


def test_a_column_of_unknown_name_is_taken_for_density_with_a_warning(tmp_path):
    hs, *_, said = read(table(tmp_path, "frequency_hz,storm", FREQ, DENSITY))
    assert hs == pytest.approx(HS)
    assert "column 'storm' was taken to be variance density" in said


HEADERS = {
    "from_direction": "from",
    "direction (coming from)": "from",
    "dir_from (deg)": "from",
    "Nautical direction [deg]": "from",
    "to_direction": "to",
    "direction (going to)": "to",
    "direction towards (deg)": "to",
    "Dir (deg towards)": "to",
    "propagation direction (deg)": "to",
    "theta (cartesian)": "cartesian",
    "direction (deg ccw from east)": "cartesian",
}


@pytest.mark.parametrize("header", HEADERS)
def test_a_header_says_which_way_directions_point(tmp_path, header):
    listed = table(tmp_path, f"f (Hz),S (m2/Hz),{header},spread (deg)", FREQ, DENSITY, 90, 30)
    assert read(listed) == (
        pytest.approx(HS),
        FROM[HEADERS[header]],
        pytest.approx(30, abs=0.1),
        "",
    )
    corner = f"frequency (Hz) \\ {header},0,90,180,270"
    matrix = table(tmp_path, corner, FREQ, *PER_DEGREE.T, title="Density (m2/Hz/deg)\n")
    hs, direction, _, said = read(matrix)
    assert (hs, direction, said) == (pytest.approx(HS), FROM[HEADERS[header]], "")


@pytest.mark.parametrize(
    ("title", "direction"),
    [
        ("# Directions are those that waves are going to\n", 270),
        ("# Directions were converted to degrees from north\n", 90),
    ],
)
def test_a_title_may_say_it_too(tmp_path, title, direction):
    path = table(tmp_path, "f (Hz),S (m2/Hz),dir (deg)", FREQ, DENSITY, 90, title=title)
    assert read(path)[1] == direction


@pytest.mark.parametrize("sense", FROM)
def test_the_key_settles_directions_and_ends_the_warning(tmp_path, sense):
    path = table(tmp_path, "f (Hz),S (m2/Hz),dir (deg),spr (deg)", FREQ, DENSITY, 90, 30)
    assert "Set the key directions" in read(path)[3]
    assert read(path, directions=sense)[1::2] == (FROM[sense], "")
    path = table(tmp_path, "f (Hz),S (m2/Hz),heading (deg),spr (deg)", FREQ, DENSITY, 90, 30)
    assert read(path, directions=sense)[1] == FROM[sense]


@pytest.mark.parametrize("name", ["spreading (deg)", "spr", "sigma", "Directional spread (°)"])
@pytest.mark.parametrize("spread", [2, 30])
def test_a_spread_is_kept_under_any_name_and_however_narrow(tmp_path, name, spread):
    path = table(tmp_path, f"f (Hz),S (m2/Hz),from_direction,{name}", FREQ, DENSITY, 200, spread)
    assert read(path)[1:3] == (200, pytest.approx(spread, rel=0.01))


@pytest.mark.parametrize(("header", "angle"), [("from_direction", 200), ("to_direction", 20)])
@pytest.mark.parametrize("of_coefficients", [200, 20, 70], ids=list(FROM))
def test_fourier_coefficients_take_the_convention_that_the_directions_confirm(
    tmp_path, header, angle, of_coefficients
):
    first, second = (
        r * np.exp(1j * n * np.radians(of_coefficients)) for n, r in [(1, 0.8), (2, 0.5)]
    )
    columns = FREQ, DENSITY, angle, first.real, first.imag, second.real, second.imag
    path = table(tmp_path, f"f (Hz),S (m2/Hz),{header},A1,B1,A2,B2", *columns)
    assert sea_of(from_file(path)) == pytest.approx((HS, 200, 0.8, 0.5))


def test_a_column_that_is_not_used_is_named(tmp_path):
    path = table(tmp_path, "f (Hz),S (m2/Hz),skewness,wind direction", FREQ, DENSITY, 0, 45)
    assert read(path)[3] == "t.csv: not used: skewness, wind direction."


@pytest.mark.parametrize(
    ("header", "columns", "message"),
    [
        ("f (Hz),S (m2/Hz),from_direction,to_direction", [0, 180], "both give the direction"),
        ("f (Hz),S (m2/Hz),E (cm2/Hz)", [DENSITY], "both give the variance density"),
        ("f (Hz),S (m2/Hz),heading (deg)", [90], "Set the key directions"),
        ("f (Hz),S (m2/Hz),dir (coming from; cartesian)", [90], "Set the key directions"),
        ("f (Hz),S (m2/Hz),dir (grad)", [90], "unit 'grad' is unknown"),
        ("f (Hz),S (m2/Hz),dir (deg),spread", [90, 0.5], "spreads may be radians"),
        ("f (Hz),amplitude (m),member", [[0, 0, 0, 1, 1]], "several seas"),
        ("f (Hz),S (J/m2/Hz)", [], "Set the key unit"),
    ],
)
def test_a_table_that_could_mean_two_things_is_refused(tmp_path, header, columns, message):
    with pytest.raises(InputError, match=message):
        read(table(tmp_path, header, FREQ, DENSITY, *columns))


NAMES = {
    "wavespectra": ("efth", "freq", "dir"),
    "ww3": ("efth", "frequency", "direction"),
    "swan": ("density", "frequency", "direction"),
    "sofar": ("variance_density", "frequency", "direction"),
    "any other": ("spectral_density", "f", "theta"),
}


def netcdf(
    folder, names, density=(1, "m2 s degree-1"), freq=(1, "Hz"), angle=(1, "degree"), **said
):
    variable, frequency, direction = NAMES[names]
    dataset = xr.Dataset(
        {variable: ((frequency, direction), PER_DEGREE * density[0], {"units": density[1]})},
        {
            frequency: (frequency, FREQ * freq[0], {"units": freq[1]}),
            direction: (direction, BINS * angle[0], {"units": angle[1], **said}),
        },
    )
    dataset.to_netcdf(folder / "s.nc")
    return folder / "s.nc"


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize(
    "units",
    [
        {},
        {"freq": (2 * np.pi, "rad s-1"), "density": (1 / (2 * np.pi), "m2 s rad-1 degree-1")},
        {"angle": (np.pi / 180, "radians"), "density": (1e4 * 180 / np.pi, "cm2/Hz/rad")},
    ],
    ids=["usual", "rad/s", "radians and cm"],
)
def test_every_netcdf_format_heeds_its_units(tmp_path, names, units):
    path = netcdf(tmp_path, names, standard_name="sea_surface_wave_from_direction", **units)
    hs, direction, _, said = read(path)
    assert (hs, direction, said) == (pytest.approx(HS), 90, "")
    assert load_ensemble(from_file(path)).inputs.spectra[0].freq == pytest.approx(FREQ)


@pytest.mark.parametrize("names", ["wavespectra", "swan", "any other"])
@pytest.mark.parametrize(
    ("said", "direction"),
    [
        ({"standard_name": "sea_surface_wave_to_direction"}, 270),
        ({"long_name": "direction that waves are travelling towards"}, 270),
        ({"convention": "cartesian"}, 180),
        ({"comment": "converted to degrees, relative to north"}, 90),
    ],
)
def test_every_netcdf_format_heeds_a_stated_convention(tmp_path, names, said, direction):
    assert read(netcdf(tmp_path, names, **said))[1] == direction


def test_arrays_without_units_need_the_key(tmp_path):
    path = netcdf(tmp_path, "any other", density=(180 / np.pi, ""))
    with pytest.raises(InputError, match="Set the key unit"):
        read(path)
    assert read(path, unit="m2/Hz/rad", directions="to")[:2] == (pytest.approx(HS), 270)


def test_a_parametric_spectrum_of_wavespectra_is_a_density_whatever_its_label():
    data = jonswap(np.arange(0.04, 0.6, 0.005), fp=0.1, hs=2)
    assert sea_of(from_file(data))[0] == pytest.approx(2, rel=0.003)


def test_a_depth_in_feet_is_converted(tmp_path):
    dataset = xr.load_dataset(netcdf(tmp_path, "wavespectra"))
    dataset.assign(dpt=((), 100.0, {"units": "ft"})).to_netcdf(tmp_path / "deep.nc")
    assert load_ensemble(from_file(tmp_path / "deep.nc")).cases[0].water.depth == pytest.approx(
        30.48
    )


@pytest.mark.parametrize("variable", ["ef", "f"])
def test_wavewatch_in_one_dimension(tmp_path, variable):
    dims, ones = ("time", "station", "frequency"), np.ones((1, 1, 5))
    angles = {"th1m": 200, "sth1m": 30, "th2m": 20, "sth2m": 25}
    dataset = xr.Dataset(
        {name: (dims, angle * ones, {"units": "degree"}) for name, angle in angles.items()},
        {"frequency": ("frequency", FREQ, {"units": "s-1"}), "time": [np.datetime64("2020-01-01")]},
    )
    dataset[variable] = dims, DENSITY * ones, {"units": "m2 s"}
    dataset.to_netcdf(tmp_path / "a.nc")
    moments = 1 - np.radians(30) ** 2 / 2, 1 - 2 * np.radians(25) ** 2
    assert sea_of(from_file(tmp_path / "a.nc")) == pytest.approx((HS, 200, *moments))
    assert read(tmp_path / "a.nc")[3] == ""


def test_the_directions_of_wwm_are_cartesian(tmp_path):
    omega = 2 * np.pi * FREQ
    action = np.degrees(PER_DEGREE) / (2 * np.pi) / omega[:, None]
    variables = {
        "AC": (("nfreq", "ndir"), action),
        "SPSIG": ("nfreq", omega),
        "SPDIR": ("ndir", np.radians(BINS)),
    }
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc")
    assert read(tmp_path / "a.nc")[:2] == (pytest.approx(HS), 180)
    with pytest.raises(InputError, match="fixes its own units and directions"):
        read(tmp_path / "a.nc", directions="from")


@pytest.mark.parametrize(
    ("variables", "keys"),
    [
        ({"spectrumData": np.column_stack([FREQ, DENSITY, [0.3, 4, 2, 6, 1]])}, {}),
        ({"spectrumData": np.column_stack([FREQ, DENSITY])}, {}),
        ({"f": FREQ, "S": DENSITY, "note": "storm"}, {}),
        ({"S": {"w": 2 * np.pi * FREQ, "S": DENSITY / (2 * np.pi), "h": 30.0}}, {}),
        ({"freq": FREQ, "dir": BINS, "E": PER_DEGREE.T}, {"unit": "m2/Hz/deg"}),
        ({"spec": DENSITY[None], "frequencies": FREQ, "time": [[2024, 5, 1, 10, 0, 0, 0]]}, {}),
    ],
    ids=["WEC-Sim", "without phases", "vectors", "a struct", "a matrix", "Spotter"],
)
def test_matlab_files(tmp_path, variables, keys):
    savemat(tmp_path / "a.mat", variables)
    assert read(tmp_path / "a.mat", **keys)[0] == pytest.approx(HS)


def lines(*rows):
    return "".join(" ".join(map(str, np.atleast_1d(row))) + "\n" for row in rows)


_FUNWAVE = (
    "3 1 - NumFreq NumDir\n10 - PeakPeriod\n0.08 - Freq\n0.1 - Freq\n0.12 - Freq\n20 - Dire\n"
)
_SWAN = "SWAN 1\nITER\n0\nLOCATIONS\n1\n0 0\nAFREQ\n" + lines(5, *FREQ)
_SOURCE_TERM = "Swind\nm2\n-9\n"
TEXTS = {
    "FUNWAVE, one direction": (_FUNWAVE + "0.3 0.6 0.3\n", np.sqrt(4.32), 250),
    "FUNWAVE with phases": (_FUNWAVE + "-0.3\n0.6\n0.3\n1 2 3\n", np.sqrt(4.32), 250),
    "FUNWAVE, crossing": ("2 - NumFreq\n10\n0.1\n0.1\n25\n-5\n0.5\n0.5\n0\n20\n", 2, 260),
    "XBeach": (lines(5, *FREQ, 4, *BINS, *PER_DEGREE), HS, 180),
    "XBeach, transposed": (lines(5, *FREQ, 4, *BINS, *PER_DEGREE.T), HS, 180),
    "WEC-Sim": (lines(*np.column_stack([FREQ, DENSITY, [0.3, 4, 2, 6, 1]])), HS, 270),
    "SWAN iterations": (
        f"{_SWAN}CDIR\n{lines(4, *BINS)}QUANT\n2\nVaDens\nm2/Hz/degr\n-99\n{_SOURCE_TERM}"
        + "".join(f"{n} iteration\nFACTOR\n{n / 2}\n{lines(*PER_DEGREE)}ZERO\n" for n in (1, 2)),
        HS,
        180,
    ),
    "SWAN, source terms are no directions": (
        f"{_SWAN}QUANT\n3\nVaDens\nm2/Hz\n-99\n{_SOURCE_TERM}Swcap\nm2\n-9\n1\nLOCATION 1\n"
        + lines(*np.column_stack([DENSITY, DENSITY, DENSITY])),
        HS,
        270,
    ),
}


@pytest.mark.parametrize("name", TEXTS)
def test_the_text_of_models(tmp_path, name):
    content, hs, direction = TEXTS[name]
    (tmp_path / "a").write_text(content)
    assert read(tmp_path / "a")[:2] == (pytest.approx(hs), direction)


def test_spotters_parser_files_with_and_without_their_moments(tmp_path):
    header = "# year,month,day,hour,min,sec,milisec,dof,0.0," + ",".join(map(str, FREQ))
    for name, values in {"Szz": DENSITY, "a1": 0, "b1": 0.8, "a2": -0.5, "b2": 0}.items():
        cells = " , ".join(map(str, np.broadcast_to(values, 5)))
        rows = [f"2024 , 5 , 1 , 10 , {minute} , 0 , 0 , 60 , nan , {cells}" for minute in (0, 30)]
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *rows]))
    content = from_file(tmp_path / "Szz.csv", record="2024-05-01T10:30")
    variance = np.trapezoid([0, *DENSITY], [0, *FREQ]) + 0.01 * DENSITY[-1]
    assert sea_of(content) == pytest.approx((4 * variance**0.5, 180, 0.8, 0.5))
    with pytest.raises(InputError, match="Give the file Szz"):
        read(tmp_path / "b1.csv")
    (tmp_path / "b2.csv").unlink()
    assert load_ensemble(content).inputs.spectra[0].moments is None


@pytest.mark.parametrize("stride", [12, 16])
def test_spotters_card(tmp_path, stride):
    cells = np.zeros((128, stride))
    cells[:3, :3], cells[82:] = 1e7, np.nan  # drift, and what older buoys leave out
    cells[10, [1, 2, {12: 11, 16: 14}[stride]]] = 250_000, 250_000, 200_000  # Syy, Szz and Qyz
    row = "SPECA,1,1727104963.60,1727105065.60,33," + ",".join(map(str, cells.ravel()))
    (tmp_path / "a").write_text(f"type,millis,t0_GPS_Epoch_Time(s),tN\n{row}\n{row[:300]}")
    hs, direction, _, said = read(tmp_path / "a")
    assert (hs, direction, said) == (pytest.approx(2), 180, "a: not used: 1 incomplete line.")


def test_the_parameters_of_xbeach_are_named_with_their_recipe(tmp_path):
    (tmp_path / "a").write_text("Hm0 = 2\nfp = 0.1\nmainang = 270\ngammajsp = 3.3\n")
    with pytest.raises(InputError, match=r"XBeach JONSWAP parameters.*kind: jonswap"):
        read(tmp_path / "a")


# Hs and the mean direction, by plain sums over each file or from its own header.
REAL = {
    "wwmfile.nc": (1.913, 197),
    "funwave_new_file.txt": (1.2, 270),
    "funwave_two_components.txt": (2.006, 270),
    "funwavefile.txt": (3.08, 277.4),
    "wecsim_spectrumData.mat": (1.311, 270),
    "Szz.csv": (1.022, 270),
    "rdi_FCoeff1404180021.txt": (4.488, None),
    "nortec_awac.nmea": (2.3, 158.3),
    "obscape_course.csv": (0.06246, 21.8),
    "duck_xshore.spc2d": (2.0, 90),
    "ww3_bnd1.spc": (0.9997, 270),
    "ExampleWaveSpectraObservations.mat": (0.958, 272.5),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files(real_data, name):
    hs, direction, *_ = sea_of(from_file(real_data / "more" / name, {"step": 0.05}))
    assert hs == pytest.approx(REAL[name][0], rel=0.005)
    assert direction == pytest.approx(REAL[name][1] or direction, abs=1)
