"""One known sea, written by each format's own rules: Hs 2 m, from 60°, cos-2s with s = 8."""

import json

import numpy as np
import xarray as xr

from tests.support import buoy_density

FREQ = np.round(0.03453 * 1.1 ** np.arange(30), 5)
FROM = np.arange(7.5, 360, 15)
MEAN, R1, R2 = 60, 8 / 9, 8 * 7 / (9 * 10)
SPREAD = np.degrees(np.sqrt(2 * (1 - R1)))
TIME = np.array(["2020-01-02T03:00"], "datetime64[ns]")
CARTESIAN = np.radians(270 - MEAN)
WRITERS = {}


def per_degree(freq=FREQ, directions=FROM, mean=MEAN):
    shape = np.cos(np.radians(directions - mean) / 2) ** 16
    return np.outer(buoy_density(freq=freq), shape / (360 * 12870 / 65536))


DENSITY, PER_RADIAN, ONES = buoy_density(freq=FREQ), np.degrees(per_degree()), np.ones(len(FREQ))


def writer(function):
    WRITERS[function.__name__] = function
    return function


def text(*rows, gap=" "):
    return "".join(
        (row if isinstance(row, str) else gap.join(f"{x:.7g}" for x in np.ravel(row))) + "\n"
        for row in rows
    )


def coefficients(angle):
    return [ONES * r * f(n * angle) for n, r in ((1, R1), (2, R2)) for f in (np.cos, np.sin)]


@writer
def wavespectra_netcdf():
    axes = {"time": TIME, "site": [1], "freq": FREQ, "dir": FROM}
    return xr.Dataset({"efth": (tuple(axes), per_degree()[None, None])}, axes)


@writer
def ww3_netcdf():
    """A second station is twice as high, and a third is on land."""
    axes = {"time": TIME, "station": [1, 2, 3], "frequency": FREQ, "direction": (FROM + 180) % 360}
    spectra = np.multiply.outer([[1, 4, np.nan]], PER_RADIAN)
    facts = {"dpt": [25.0, 80, 0], "latitude": [10.0, 11, 12], "longitude": [359.0, 2, 3]}
    return xr.Dataset(
        {name: (("time", "station"), [values]) for name, values in facts.items()}
        | {"efth": (tuple(axes), spectra, {"units": "m2 s rad-1"})}
        | {"station_name": ("station", ["46042", "Outer", "Hill"])},
        axes,
    )


@writer
def ww3_logarithmic():
    dataset = ww3_netcdf()
    dataset["efth"] = np.log10(dataset.efth + 1e-12).assign_attrs(units="log10(m2 s rad-1 +1E-12)")
    return dataset


@writer
def swan_netcdf_scaled_cartesian():
    axes = {"time": TIME, "frequency": FREQ, "direction": np.radians(270 - FROM)}
    counts = np.rint(PER_RADIAN * 5000).astype("i2")[None, None]
    variables = {
        "density": (("time", "points", "frequency", "direction"), counts),
        "scale_density": (("time", "points"), [[1 / 5000]]),
    }
    return xr.Dataset(variables, axes, {"Directional_convention": "cartesian"})


@writer
def swan_netcdf_stationary():
    variables = {"density": (("run", "points", "frequency", "direction"), PER_RADIAN[None, None])}
    return xr.Dataset(variables, {"run": [1], "frequency": FREQ, "direction": np.radians(FROM)})


@writer
def swan_netcdf_1d():
    columns = {"energy_1d": DENSITY, "theta_1d": ONES * MEAN, "spread_1d": ONES * SPREAD}
    variables = {k: (("time", "points", "frequency"), [[v]]) for k, v in columns.items()}
    return xr.Dataset(variables, {"time": TIME, "frequency": FREQ})


@writer
def era5():
    """Without its first three frequencies, as a request may ask. The second point is land."""
    axes = {"time": TIME, "frequency": np.arange(4, 31), "direction": np.arange(1, 25)}
    axes |= {"latitude": [50.0], "longitude": [350.0, 351.0]}
    going_to = np.degrees(per_degree(FREQ[3:], FROM + 180))
    logs = np.where(going_to > 1e-7, np.log10(going_to + 1e-30), np.nan)
    return xr.Dataset({"d2fd": (tuple(axes), logs[None, ..., None, None] * [1, np.nan])}, axes)


@writer
def era5_renamed():
    return era5().rename(
        time="valid_time", frequency="frequencyNumber", direction="directionNumber"
    )


@writer
def wwm():
    action = PER_RADIAN / (2 * np.pi) ** 2 / FREQ[:, None]
    variables = {"SPSIG": ("nfreq", 2 * np.pi * FREQ), "SPDIR": ("ndir", np.radians(270 - FROM))}
    variables |= dict.fromkeys(("lon", "lat", "DEP"), ("nbstation", [40.0]))
    variables["AC"] = ("ocean_time", "nbstation", "nfreq", "ndir"), action[None, None]
    return xr.Dataset(variables, {"ocean_time": TIME})


@writer
def ndbc_netcdf():
    axes = {"time": TIME, "frequency": FREQ, "latitude": [27.0], "longitude": [-82.0]}
    columns = {"spectral_wave_density": DENSITY, "wave_spectrum_r1": R1, "wave_spectrum_r2": R2}
    columns |= {"mean_wave_dir": MEAN, "principal_wave_dir": MEAN}
    variables = {k: (tuple(axes), (ONES * v).reshape(1, -1, 1, 1)) for k, v in columns.items()}
    return xr.Dataset(variables, axes)


@writer
def cdip():
    axes = {"waveTime": TIME, "waveFrequency": FREQ}
    names = ["waveEnergyDensity", *(f"wave{each}Value" for each in ("A1", "B1", "A2", "B2"))]
    columns = zip(names, [DENSITY, *coefficients(np.radians(MEAN))], strict=True)
    variables = {name: (tuple(axes), [values]) for name, values in columns}
    others = {"metaWaterDepth": 25.0, "waveFlagPrimary": ("waveTime", [1])}
    return xr.Dataset(variables | others, axes)


@writer
def sofar_netcdf():
    names = ["variance_density", "a1", "b1", "a2", "b2"]
    columns = zip(names, [DENSITY, *coefficients(CARTESIAN)], strict=True)
    axes = {"time": TIME, "frequency": FREQ}
    return xr.Dataset({name: (tuple(axes), [values]) for name, values in columns}, axes)


def _spotter_columns():
    names = ["varianceDensity", "a1", "b1", "a2", "b2", "direction", "directionalSpread"]
    return dict(
        zip(names, [DENSITY, *coefficients(CARTESIAN), ONES * MEAN, ONES * SPREAD], strict=True)
    )


@writer
def spotter_json():
    record = {name: values.tolist() for name, values in _spotter_columns().items()}
    record |= {"frequency": FREQ.tolist(), "timestamp": "2020-01-02T03:00:00.000Z"}
    return json.dumps({"data": {"waves": [], "frequencyData": [record]}})


@writer
def spotter_csv():
    columns = {"f": FREQ, **_spotter_columns()}
    header = ["Epoch Time", *(f"{name}_{at} " for name in columns for at in range(len(FREQ)))]
    return ",".join(header) + "\n1577934000," + text(list(columns.values()), gap=" ,")


def _swan(axis, quantities, *rows):
    head = ["SWAN   1   Swan standard spectral file", "$ a comment", "TIME", "1 option"]
    head += ["LONLAT", "1 location", "3.5 52.0", "AFREQ", "30", *FREQ, *axis]
    return text(*head, "QUANT", *quantities, "20200102.030000  date and time", *rows)


@writer
def swan_2d():
    counts = np.rint(per_degree() * 1e6)
    return _swan(
        ["NDIR", "24", *FROM], ["1", "VaDens", "m2/Hz/degr", "-99"], "FACTOR", 1e-6, *counts
    )


@writer
def swan_2d_cartesian_energy():
    counts, quantity = np.rint(per_degree() * 1e6), ["1", "EnDens", "J/m2/Hz/degr", "-99"]
    factor = 1e-6 * 1025 * 9.81
    return _swan(["CDIR", "24", *(270 - FROM)], quantity, "FACTOR", factor, *counts.reshape(-1, 12))


@writer
def swan_1d():
    quantities = ["3", "VaDens", "m2/Hz", "-99", "CDIR", "degr", "-999", "DSPRDEGR", "degr", "-9"]
    rows = [(each, 270 - MEAN, SPREAD) if each > 1e-9 else (-99, -999, -9) for each in DENSITY]
    return _swan([], quantities, "LOCATION 1", *rows)


@writer
def ww3_text():
    head = "'WAVEWATCH III SPECTRA'     30    24     2 'spectral resolution for points'"
    return text(
        head,
        *FREQ.reshape(-1, 6),
        np.radians(FROM + 180),
        "20200102 030000",
        "'46069     '  33.65-120.20      25.0   5.10  30.0   0.38 356.0",
        *PER_RADIAN.T.reshape(-1, 8),
        "'Outer     ' -33.65-121.20     919.8   5.10  30.0   0.38 356.0",
        *(4 * PER_RADIAN.T.reshape(-1, 8)),
    )


@writer
def datawell():
    rows = np.column_stack([FREQ, DENSITY / 2, ONES * MEAN, ONES * SPREAD, 0 * ONES, 3 * ONES])
    return text(10, 200, 7.1, 2, 25, 19, 7, 0, 0, 0, 213, 68, *rows, gap=",")


@writer
def triaxys():
    return text(
        "TRIAXYS BUOY DATA REPORT - TAS00000",
        "TYPE\t= DIRECTIONAL SPECTRUM",
        "DATE    = 2020-01-02 03:00(UTC)",
        "NUMBER OF FREQUENCIES = 64",
        "INITIAL FREQUENCY (Hz) = 0.000",
        "FREQUENCY SPACING (Hz) = 0.010",
        "DIRECTION SPACING (DEG) = 15",
        "ROWS\t= 0.00 TO 0.63 Hz",
        *per_degree(np.arange(64).clip(1) / 100, np.arange(0, 361, 15)),
    )


@writer
def obscape():
    head = ["# Timestamp = 1577934000", "# Columns [deg] = 0,15,30,... 345"]
    head.append("# Rows [Hz] = " + text(FREQ, gap=",").strip())
    return text(*head, *np.degrees(per_degree(directions=np.arange(0, 360, 15))), gap=",")


@writer
def octopus():
    energy = per_degree() * 15 * np.gradient(FREQ)[:, None]
    head = ["Forecast", "nfreqs,30", "ndir,24", "nrecs,1", "Latitude,1", "Longitude,2", "Depth,25"]
    head += ["", "CCYYMM,DDHHmm,LPoint,WD,WS", "202001,'020300,a,0,0"]
    head.append("freq," + text(FREQ, gap=",").strip() + ",anspec")
    return text(*head, *np.column_stack([FROM, energy.T, 0 * FROM]), "fSpec,", "den,", gap=",")


@writer
def funwave():
    amplitude = np.sqrt(2 * per_degree() * 15 * np.gradient(FREQ)[:, None])
    return text("30 24 - NumFreq NumDir", "10 - PeakPeriod", *FREQ, *(270 - FROM), *amplitude.T)


@writer
def awac():
    """Directions stop at 0.3 Hz, and energy goes on."""
    freq = 0.02 + 0.01 * np.arange(60)
    lines = ["$PNORW,010220,030000,3,4,2.00" + ",0" * 16 + "*00"]
    lines.append("$PNORE,010220,030000,3,0.02,0.01,60," + text(buoy_density(freq=freq), gap=","))
    for name, values in zip(("A1", "B1", "A2", "B2"), coefficients(np.radians(MEAN)), strict=True):
        lines.append(f"$PNORF,{name},010220,030000,3,0.02,0.01,31," + text([*values, -9], gap=","))
    return text(*(line.strip() for line in lines))


@writer
def wavespectra_json():
    content = wavespectra_netcdf().to_dict()
    content["coords"]["time"]["data"] = ["2020-01-02T03:00:00Z"]
    return json.dumps(content)


@writer
def table_of_pairs():
    rows = np.column_stack([FREQ.repeat(24), np.tile(FROM, 30), per_degree().ravel()])
    return text("freq (Hz),direction (deg),density (m2/Hz/deg)", *rows[::-1], gap=",")


@writer
def table_of_pairs_in_radians_going_to():
    rows = [2 * np.pi * FREQ.repeat(24), np.tile(np.radians(FROM + 180), 30), PER_RADIAN.ravel()]
    rows[2] = rows[2] / (2 * np.pi)
    return text("omega;to_direction [rad];S [m^2 s/rad^2]", *np.transpose(rows), gap=";")


@writer
def table_of_mean_and_spread():
    rows = np.column_stack([FREQ, DENSITY, ONES * MEAN, ONES * SPREAD])
    return text("f (Hz),density (m2/Hz),direction,spread", *rows, gap=",")


@writer
def matrix():
    rows = np.column_stack([FREQ, PER_RADIAN])
    return text("Density in m²/Hz/rad", "f (Hz) \\ dir," + text(FROM, gap=","), *rows, gap=",")


@writer
def matrix_of_directions_by_periods():
    head = "direction \\ period (s)\t" + text(1 / FREQ, gap="\t")
    return text("E [m2/Hz/deg]", head, *np.column_stack([FROM, per_degree().T]), gap="\t")


def write(content, path):
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    else:
        content.to_netcdf(path)
    return path
