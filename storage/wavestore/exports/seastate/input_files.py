"""The text of SeaState's input file, and of the file that runs it in `seastate_driver`.

Both are read by position, so each key of version 5.0 is there, whether it is used or not.
"""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from wavestore.exports.seastate.grid import Site

Value = bool | int | float | str | list[float]
Settings = Mapping[str, Value]
_Layout = Mapping[str, Mapping[str, tuple[Value, str]]]

_UNUSED = "not used"
_WATER = {
    "WtrDens": (0, "density of the water (kg/m^3)"),
    "WtrDpth": (0, "depth of the water (m)"),
    "MSL2SWL": (0, "height of still water above mean sea level (m)"),
}
# By section and key: the value that stands unless a setting replaces it, and a description.
_INPUT: _Layout = {
    "Water": _WATER,
    "Grid": {
        "X_HalfWidth": (0, "reach from the origin along x, which is east (m)"),
        "Y_HalfWidth": (0, "reach from the origin along y, which is north (m)"),
        "Z_Depth": (0, "reach below still water (m)"),
        "NX": (0, "nodes from the origin to one edge along x"),
        "NY": (0, "nodes from the origin to one edge along y"),
        "NZ": (0, "levels"),
    },
    "Waves": {
        "WaveMod": (0, "5: an elevation record, 6: the full field, 7: a list of waves"),
        "WaveStMod": (0, "stretching; 0: none, 1: vertical, 2: extrapolation, 3: Wheeler"),
        "WvCrntMod": (0, "0: the current is only added, 1: it shifts the waves too"),
        "WaveTMax": (0, "time after which the sea repeats (s); it belongs to the wave file"),
        "WaveDT": (0, "step (s); with WaveMod 7, SeaState takes about half of it"),
        "WaveHs": (1, _UNUSED),
        "WaveTp": (10, _UNUSED),
        "WavePkShp": (1, _UNUSED),
        "WvLowCOff": (0, "waves below it are dropped (rad/s)"),
        "WvHiCOff": (500, "waves above it are dropped (rad/s)"),
        "WaveDir": (0, "heading for WaveMod 5, anticlockwise from x (deg)"),
        "WaveDirMod": (0, _UNUSED),
        "WaveDirSpread": (1, _UNUSED),
        "WaveNDir": (1, _UNUSED),
        "WaveDirRange": (0, _UNUSED),
        "WaveSeed(1)": (1, _UNUSED),
        "WaveSeed(2)": (2, _UNUSED),
        "WaveNDAmp": (False, _UNUSED),
        "WvKinFile": ("", "the wave file; without its suffix for WaveMod 5 and 6"),
    },
    "Second order": {
        "WvDiffQTF": (False, "add bound waves at difference frequencies"),
        "WvSumQTF": (False, "add bound waves at sum frequencies"),
        "WvLowCOffD": (0, "lowest difference frequency (rad/s)"),
        "WvHiCOffD": (500, "highest difference frequency (rad/s)"),
        "WvLowCOffS": (0, "lowest sum frequency (rad/s)"),
        "WvHiCOffS": (500, "highest sum frequency (rad/s)"),
    },
    "Constrained wave": {
        "ConstWaveMod": (0, "0: none is added; a design wave of the recipe is in the wave file"),
        **dict.fromkeys(("CrestHmax", "CrestTime", "CrestXi", "CrestYi"), (0, _UNUSED)),
    },
    "Current": {
        "CurrMod": (0, "0: none is added, 1: the three below are"),
        "CurrSSV0": (0, "surface speed of the 1/7 power law (m/s)"),
        "CurrSSDir": (0, "its heading, anticlockwise from x (deg)"),
        "CurrNSRef": (50, "depth at which the wind current ends (m)"),
        "CurrNSV0": (0, "its surface speed (m/s)"),
        "CurrNSDir": (0, "its heading (deg)"),
        "CurrDIV": (0, "speed of the uniform current (m/s)"),
        "CurrDIDir": (0, "its heading (deg)"),
    },
    "Diffraction": {"MCFD": (0, "diameter for MacCamy and Fuchs's correction (m); 0: none")},
    "Output": {
        "SeaStSum": (False, "write a summary file"),
        "OutSwtch": (3, "2: to OpenFAST's table, 3: to SeaState's own too; 1 crashes the driver"),
        "OutFmt": ("ES16.8e2", "format of the numbers"),
        "OutSFmt": ("A16", "format of the headings"),
        "NWaveElev": (0, "places at which the elevation is reported"),
        "WaveElevxi": (0, "their x (m)"),
        "WaveElevyi": (0, "their y (m)"),
        "NWaveKin": (0, "places at which the kinematics are reported"),
        "WaveKinxi": (0, "their x (m)"),
        "WaveKinyi": (0, "their y (m)"),
        "WaveKinzi": (0, "their z (m)"),
    },
}
_DRIVER: _Layout = {
    "Water": {"Gravity": (0, "give OpenFAST's main file the same (m/s^2)"), **_WATER},
    "Run": {
        "SeaStateInputFile": ("", "the input file"),
        "OutRootName": ("", "the start of the results' names"),
        "WrWvKinMod": (0, "0: no wave kinematics files are written"),
        "NSteps": (0, "samples"),
        "TimeInterval": (0, "time between them (s)"),
    },
    "Surface": {"WaveElevSeriesFlag": (False, "write the elevation over the whole grid")},
}
_CHANNELS = ("Wave{}Elev", *(f"F{kind}{{}}{axis}i" for kind in ("Vel", "Acc") for axis in "xyz"))
_TITLE = "Written by wavetasks for OpenFAST 5.0. Checksum of the lines below: "
_LONGEST_FILE = 2**16  # bytes; chosen far above what is written


def input_paths(wave_file: Path, mode: int) -> list[Path]:
    """Return the paths of the input file and the driver's file that go with a wave file."""
    return [wave_file.with_name(f"{wave_file.stem}_WaveMod{mode}{end}") for end in (".dat", ".dvr")]


def write_inputs(paths: Sequence[Path], settings: Settings, sites: Sequence[Site]) -> None:
    """Write both files. `settings` has the keys of either, and `sites` are reported."""
    input_path, driver_path = paths
    x, y, z = (list(axis) for axis in zip(*sites, strict=True))
    settings = {
        **settings,
        **{"NWaveElev": len(x), "WaveElevxi": x, "WaveElevyi": y},
        **{"NWaveKin": len(x), "WaveKinxi": x, "WaveKinyi": y, "WaveKinzi": z},
        **{"SeaStateInputFile": input_path.name, "OutRootName": input_path.stem},
    }
    channels = [
        _text(", ".join(name.format(number) for name in (*_CHANNELS, "FDynP{}")))
        for number in range(1, len(sites) + 1)
    ]
    _write(input_path, [*_lines(_INPUT, settings), _rule("Channels"), *channels, "END"])
    _write(driver_path, _lines(_DRIVER, settings))


def is_unedited(path: Path) -> bool:
    """Return whether a file is an input file just as an export wrote it, so that it may go."""
    try:
        if path.is_symlink() or not path.is_file() or path.stat().st_size > _LONGEST_FILE:
            return False
        title, _, body = path.read_bytes().partition(b"\n")
    except OSError:
        return False
    return title == _title(body)


def can_be_quoted(name: str) -> bool:
    """Return whether a name can stand in an input file, which has no way to escape a character."""
    return name.isprintable() and not any(mark in name for mark in "!#%\"'")


def _title(body: bytes) -> bytes:
    return (_TITLE + hashlib.sha256(body).hexdigest()[:12]).encode()


def _write(path: Path, lines: Sequence[str]) -> None:
    head = ["The wave files lie beside this one.", _line("Echo", False, "copy what is read")]
    body = "\n".join([*head, *lines, ""]).encode()
    path.write_bytes(_title(body) + b"\n" + body)


def _lines(layout: _Layout, settings: Settings) -> list[str]:
    lines = []
    for section, keys in layout.items():
        lines.append(_rule(section))
        lines += [_line(key, settings.get(key, value), what) for key, (value, what) in keys.items()]
    return lines


def _rule(section: str) -> str:
    return f"------ {section} ".ljust(100, "-")


def _line(key: str, value: Value, description: str) -> str:
    return f"{_text(value):<22} {key:<18} - {description}"


def _text(value: Value) -> str:
    if isinstance(value, str):
        return f'"{value if can_be_quoted(value) else "?"}"'
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return repr(float(value)) if isinstance(value, float) else str(value)
