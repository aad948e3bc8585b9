"""The statement of what was simulated: the sea or joint process, and how it was sampled."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.planning.summary import current_text, depth_text, ensemble_facts
from wavetasks.recipe.cases import Cases
from wavetasks.recipe.responses import AnyResponse, Crest, Morison, Oscillator
from wavetasks.recipe.sampling import Point
from wavetasks.recipe.sea import Parametric, SeaState, SpectrumFile, WaveListFile, WaveSystem
from wavetasks.recipe.section import Section
from wavetasks.report.drawing import Panel, Table
from wavetasks.spectra.case import as_sea
from wavetasks.spectra.given import WaveList
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.spectra.sea import DEFAULT_FROM_DIRECTION
from wavetasks.text import number_text

Fact = tuple[str, str]  # a label and its text

_LISTED_ITEMS = 16  # chosen: longer lists of names or heights are cut short
_LONGEST_SYMBOL = 2  # characters

_KINDS = {
    "jonswap": "JONSWAP",
    "tma": "TMA",
    "pierson-moskowitz": "Pierson-Moskowitz",
    "pm": "Pierson-Moskowitz",
    "ittc": "ITTC",
    "issc": "ISSC",
    "bretschneider": "Bretschneider",
    "ochi-hubble": "Ochi-Hubble",
    "gaussian": "Gaussian swell",
    "torsethaugen": "Torsethaugen",
    "white-noise": "white noise",
    "regular": "regular wave",
    "cos2s": "cos-2s",
    "cosn": "cos-n",
    "wrapped-normal": "wrapped normal",
    "mitsuyasu": "Mitsuyasu",
    "rao": "RAO",
    "qtf": "QTF",
}
_SYMBOLS = {
    "hs": "Hs",
    "tp": "Tp",
    "tz": "Tz",
    "te": "Te",
    "t1": "T1",
    "from_direction": "direction",
}
# By the names that `recipe/parameters.py` gives. Each unit has the space that precedes it.
_UNITS = {
    **dict.fromkeys((*Parametric.PERIODS, "period"), " s"),
    **dict.fromkeys(("hs", "depth", "height"), " m"),
    **dict.fromkeys(("sigma", "cutoff"), " Hz"),
    **dict.fromkeys(("from_direction", "spreading_sigma", "wave_phase"), "°"),
    "current_speed": " m/s",
    "current_to_direction": "°",
}
_AMPLITUDES = {
    "random": "random, with random phases",
    "fixed": "fixed, with random phases",
}
_BY_CASE = "by case"


def statement(ensemble: Ensemble) -> list[Panel]:
    """Return two tables that state what the ensemble is, in words and with units."""
    recipe = ensemble.recipe
    if recipe.sea:
        title, source = "The sea", list(_sea_facts(ensemble, recipe.sea))
    else:
        title, source = "The joint process", list(_joint_facts(ensemble))
    tables = {title: source, "The simulation": list(_simulation_facts(ensemble))}
    return [Panel(name, "", table=Table((), rows, prose=True)) for name, rows in tables.items()]


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    rest = len(items) - _LISTED_ITEMS
    return separator.join(items[:_LISTED_ITEMS]) + (f", and {rest:,} more" if rest > 0 else "")


def _sea_facts(ensemble: Ensemble, sea: SeaState) -> Iterator[Fact]:
    varying, case = ensemble.inputs.cases, as_sea(ensemble.slowest_case)
    for index, system in enumerate(sea.systems):
        several = len(sea.systems) > 1
        suffix = f"_{index}" if several else ""
        varied = {name.removesuffix(suffix) for name in varying if name.endswith(suffix)}
        record, waves = ensemble.inputs.spectra.get(index), ensemble.inputs.wave_lists.get(index)
        for label, text in _system_facts(system, record, waves, varied):
            yield f"system {index}: {label}" if several else label, text
    if ensemble.recipe.cases:
        yield "cases", f"{len(ensemble.cases):,}, {_origin_of_cases(ensemble.recipe.cases)}"
        yield "cases vary", "; ".join(_column_range(*column) for column in varying.items())

    depths = {as_sea(extreme).water.depth for extreme in ensemble.extreme_cases}
    yield "depth", depth_text(case.water.depth) if len(depths) == 1 else _BY_CASE
    yield "water", f"density {sea.density:g} kg/m³, gravity {sea.gravity:g} m/s²"
    if sea.current:
        example = f" (in case {case.index})" if len(ensemble.cases) > 1 else ""
        yield "current", current_text(case) + example
    if ensemble.recipe.evolves:
        yield "order", f"{ensemble.recipe.order}, stepped through time from a linear start"
    else:
        yield "order", "1, linear" if sea.order == 1 else "2, with sum and difference bound waves"
    if sea.order == 2:
        cutoff = f"{sea.cutoff:g} Hz" if sea.cutoff else "√(2g/Hs)/2π"
        if not sea.cutoff and len(ensemble.cases) == 1 and not case.is_flat:
            cutoff = f"{case.cutoff:.3g} Hz, which is {cutoff}"
        cutoff = _BY_CASE if "cutoff" in varying else cutoff
        yield "cutoff", f"{cutoff}; components above it make no bound waves"
    yield "stretching", "Wheeler" if sea.stretching == "wheeler" else sea.stretching
    yield from _condition_facts(ensemble)


def _system_facts(
    system: WaveSystem, record: MeasuredSpectrum | None, waves: WaveList | None, varied: set[str]
) -> Iterator[Fact]:
    if isinstance(system.spectrum, SpectrumFile):
        yield "spectrum", _spectrum_file(system.spectrum, record, varied)
    elif isinstance(system.spectrum, WaveListFile):
        yield "spectrum", f"the waves that {system.spectrum.path.name} lists"
    else:
        yield "spectrum", _family(system.spectrum, varied, {"phase": "wave_phase"})

    has_directions = record is not None and record.moments is not None
    has_directions |= waves is not None and not np.isnan(waves.heading).any()
    if system.spreading:
        yield "spreading", _family(system.spreading, varied, {"sigma": "spreading_sigma"})
    elif has_directions and system.from_direction is None:
        yield "spreading", "as the file gives it"
    else:
        yield "spreading", "none: long crests"

    if "from_direction" in varied:
        yield "direction", _BY_CASE
    elif has_directions and system.from_direction is None:
        yield "direction", "as the file gives it"
    else:
        degrees = DEFAULT_FROM_DIRECTION if system.from_direction is None else system.from_direction
        yield "direction", f"coming from {degrees % 360:g}°, clockwise from north"


def _family(section: Section, varied: set[str], renamed: Mapping[str, str] | None = None) -> str:
    """Return the name of a spectrum or a spreading with its parameters, defaults included."""
    values = section.model_dump()
    kind = values.pop("kind")
    words = [_KINDS.get(kind, kind)]
    for key, value in values.items():
        name, symbol = (renamed or {}).get(key, key), _SYMBOLS.get(key, key)
        is_replaced = key in Parametric.PERIODS and varied.intersection(Parametric.PERIODS)
        if name in varied:
            words.append(f"{symbol} {_BY_CASE}")
        elif value == "dnv":
            words.append(f"{symbol} by DNV's rule")
        elif isinstance(value, tuple):
            words.append(f"{value[0]:g} to {value[1]:g} Hz")
        elif value is not None and not is_replaced:
            words.append(f"{symbol} {value:g}{_UNITS.get(name, '')}")
        elif name == "sigma":
            words.append("sigma a tenth of the peak frequency")
    return ", ".join(words)


def _spectrum_file(section: SpectrumFile, record: MeasuredSpectrum | None, varied: set[str]) -> str:
    words = [f"from {section.path.name}"]
    if section.channel:
        words.append(f"channel {section.channel}")
    if record and record.site:
        words.append(f"site {record.site}")
    if "record" in varied:
        words.append(f"record {_BY_CASE}")
    elif record and record.time:
        words.append(f"record of {record.time} UTC")
    return ", ".join(words)


def _origin_of_cases(cases: Cases) -> str:
    if cases.table:
        return f"from the table {cases.table.name}"
    if cases.sample:
        return f"drawn from ranges, with Hs/Lp at most {cases.sample.max_steepness:.3g}"
    return "every combination of a sweep" if cases.sweep else "from the records of the file"


def _column_range(name: str, column: Array) -> str:
    """Return the range of one column of the cases, or its values if they are labels."""
    if name == "record_time":
        return f"time {min(column)} to {max(column)} UTC"
    if not np.issubdtype(column.dtype, np.number):
        return f"{name} {_listed(list(dict.fromkeys(map(str, column))))}"
    units = _UNITS.get(re.sub(r"_\d+$", "", name), "")
    low, high = number_text(column.min()), number_text(column.max())
    return f"{_SYMBOLS.get(name, name)} {low if low == high else f'{low} to {high}'}{units}"


def _condition_facts(ensemble: Ensemble) -> Iterator[Fact]:
    condition = ensemble.condition
    if isinstance(condition, Crest):
        place = f"x = {condition.x:g} m, y = {condition.y:g} m"
        text = f"an elevation of {condition.height:g} m at {place}, after {condition.time:g} s"
        yield "condition", f"every member has {text}"
    elif condition:
        section = condition.section
        gauges = _listed([gauge.name for gauge in section.gauges])
        text = f"the gauges {gauges} of {section.path.name}, from {section.start:g} s on"
        yield "condition", f"every member follows {text}"


def _joint_facts(ensemble: Ensemble) -> Iterator[Fact]:
    section, joint = ensemble.recipe.joint, ensemble.inputs.joint
    if not (section and joint):
        return
    if section.records:
        yield "cross-spectra", f"estimated from the records in {section.records.name}"
    elif section.cross_spectrum:
        yield "cross-spectra", f"from {section.cross_spectrum.name}"
    stds = ensemble.cases[0].variances(ensemble.sites) ** 0.5
    channels = zip(joint.names, stds, joint.units, strict=True)
    texts = [f"{name}: {number_text(std, 3)} {units}".strip() for name, std, units in channels]
    yield "standard deviations", _listed(texts, "; ")


def _simulation_facts(ensemble: Ensemble) -> Iterator[Fact]:
    recipe, time = ensemble.recipe, ensemble.recipe.time
    of_each = " of each case" if len(ensemble.cases) > 1 else ""
    yield "members", f"{recipe.members:,}{of_each}, from the seed {recipe.seed}"
    yield "time", f"{time.duration:,g} s in steps of {time.step:g} s"
    if grid := recipe.grid:
        spread = f"{grid.nx} x {grid.ny} points, {grid.dx:g} m x {grid.dy:g} m apart"
        yield "grid", spread if ensemble.sites.count > 1 else "one point"
        if grid.z:
            yield "heights z", f"{_listed([f'{z:g}' for z in grid.z])} m above still water"
    if recipe.points:
        yield "points", _listed([_point(point) for point in recipe.points], "; ")
    if recipe.sea:
        yield "variables", ", ".join(_variable(ensemble, name) for name in ensemble.variables)
    for response in recipe.responses:
        yield f"response {response.name}", _response(response)

    case = ensemble.slowest_case
    example = f" (in case {case.index})" if len(ensemble.cases) > 1 else ""
    for label, text in ensemble_facts(ensemble):
        if label in ("band", "method"):
            yield label, text + example
    yield "amplitudes", "as given" if recipe.has_given_waves else _AMPLITUDES[recipe.amplitudes]
    yield "stored as", recipe.output.dtype
    yield "input files", _listed(list(dict.fromkeys(_file_names(recipe.model_dump())))) or "none"


def _variable(ensemble: Ensemble, name: str) -> str:
    """Return a variable's name, with its meaning if the name is a mere symbol such as "ax"."""
    if len(name) > _LONGEST_SYMBOL or name in ensemble.recipe.responses_by_name:
        return name
    return f"{name} ({ensemble.variables[name].description.long_name})"


def _point(point: Point) -> str:
    text = f"{point.name} at ({point.x:g}, {point.y:g}, {point.z:g}) m"
    if point.heading is not None:
        text += f", heading {point.heading:g}°"
    return f"{text} at {point.speed:g} m/s" if point.speed else text


def _response(section: AnyResponse) -> str:
    where = f"; at {_listed(section.points)}" if section.points else ""
    if isinstance(section, Oscillator):
        given = section.model_dump(exclude_defaults=True) | {"gain": section.gain}
        values = [
            f"{key.replace('_', ' ')} {number_text(value, 6)}"
            for key, value in given.items()
            if isinstance(value, float)
        ]
        if section.restoring:
            values.append(f"restoring from {section.restoring.name}")
        return f"oscillator driven by {section.input}; {'; '.join(values)}{where}"
    if isinstance(section, Morison):
        sizes = f"diameter {section.diameter:g} m; cd {section.cd:g}; cm {section.cm:g}"
        diffraction = "; MacCamy-Fuchs" if section.maccamy_fuchs else ""
        return f"{section.component} on a pile, by Morison's equation; {sizes}{diffraction}{where}"
    return f"{_KINDS[section.kind]} from {section.path.name}{where}"


def _file_names(content: object) -> Iterator[str]:
    """Yield the name of every file in nested dicts and lists."""
    if isinstance(content, Path):
        yield content.name
    elif isinstance(content, dict | list):
        for child in content.values() if isinstance(content, dict) else content:
            yield from _file_names(child)
