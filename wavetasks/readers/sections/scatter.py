"""Turn a scatter diagram of wave height and period into weighted sea states."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.bins import Bin, bin_centres
from wavetasks.readers.tables.diagram import Diagram
from wavetasks.readers.tables.titles import note_unit_in_titles
from wavetasks.readers.vocabulary.cases import HS, PERIODS
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, normalize_unit, unit_factor

# Words that name an axis loosely, and words that say nothing of the axes.
_SOME_HEIGHT = Quantity("height", "m", ("h", "height", "wave height"))
_SOME_PERIOD = Quantity("period", "s", ("t", "period", "wave period"))
_PLAIN_WORDS = re.compile(
    r"bins?|class(es)?|ranges?|intervals?|cent(re|er)s?|mid|from|to|min|max|lower|upper|vs|by|in|x"
    r"|counts?|occurr?ences?|probability|percent|hours|of|time|spectral|wave|unnamed|index"
)
_AXIS_QUANTITIES = (HS, *PERIODS, _SOME_HEIGHT, _SOME_PERIOD)
_NEXT_WORD = re.compile(r"[\s_()\[\],/]*(?:in\s+)?(?P<word>(?!in\b)[a-z]+|in(?=[)\]]))")
_MAX_LABEL_LENGTH = 2000

_WAVELENGTH_PER_S2 = 1.56  # m/s²: g / 2π, in deep water
_BREAKING_STEEPNESS = 1 / 7
_MAX_UNNAMED_PERIOD = 40.0  # s; chosen: an unnamed axis that goes further may be one of directions


def scatter_cases(diagram: Diagram, sea_period: str, path: Path) -> dict[str, Floats]:
    """Return `hs`, a period and `weight` for each cell above zero, height by height.

    Args:
        diagram: The weights, with height along either axis.
        sea_period: The key of the period that the recipe's sea has, such as "tp". It serves if
            the diagram does not say which period it gives.
        path: The file, for messages.

    Raises:
        InputError: An axis is neither height nor period, a unit is unknown, or no cell is positive.
    """
    reading = reading_of(path)
    reading.format = "scatter diagram"
    if not (diagram.weights > 0).any():
        raise InputError(f"{path}: no cell of the scatter diagram is above zero. Check the file.")
    if (diagram.weights < 0).any():
        reading.assume("cells below zero are taken to be empty.")
    labels = " / ".join([diagram.corner, diagram.beside, diagram.above])
    _check_labels(labels, path)
    period = _named_period(labels, path) or _period_in_titles(diagram.titles, path)
    unit = _height_unit(labels, diagram.titles, path)

    is_down = _height_runs_down(diagram, unit, path)
    height_bins, period_bins, weights = _oriented(diagram, is_down)
    rows, columns = np.nonzero(weights > 0)
    heights = _centres(height_bins, "m", unit, path)[rows]
    periods = _centres(period_bins, "s", "", path)[columns]
    if not period:
        _assume_period(periods, sea_period, path)
    key = period.synonyms[0] if period else sea_period
    if any(
        height_bins[i].is_open or period_bins[j].is_open for i, j in zip(rows, columns, strict=True)
    ):
        reading.assume("an open class is taken to be as wide as the next. Give both of its ends.")
    if any(each.low < each.high for each in height_bins + period_bins):
        reading.facts["classes"] = "each stands for its middle"
    height_axis, period_axis = ("rows", "columns") if is_down else ("columns", "rows")
    reading.used |= {height_axis: f"hs, in {unit or 'm'}", period_axis: f"{key}, in s"}
    reading.used["cells"] = f"weight, {weights[rows, columns].sum():.6g} in all"
    return {"hs": heights, key: periods, "weight": weights[rows, columns]}


def _mentions(text: str) -> list[tuple[Quantity, re.Match[str]]]:
    """Return the heights and periods that a text names, in its order."""
    text = _plain_text(text)
    found: list[tuple[Quantity, re.Match[str]]] = []
    for quantity in _AXIS_QUANTITIES:
        names = (r"[\s_,-]*".join(re.sub(r"[\s-]", "", name)) for name in quantity.synonyms)
        for match in re.finditer(rf"(?<![a-z])(?:{'|'.join(names)})(?![a-z\d])", text):
            if not any(other.start() <= match.start() < other.end() for _, other in found):
                found.append((quantity, match))
    return sorted(found, key=lambda mention: mention[1].start())


def _plain_text(text: str) -> str:
    """Return a label in lower case, with a space within "HsTp"."""
    text = unicodedata.normalize("NFKC", text[:_MAX_LABEL_LENGTH]).lower()
    return re.sub(r"(?<=hs|m0)(?=t[pze1])", " ", text)


def _check_labels(labels: str, path: Path) -> None:
    """Raise InputError if an axis is not named, and other words may name it as something else."""
    mentions = _mentions(labels)
    rest = _plain_text(labels)
    for _, match in mentions:
        rest = rest[: match.start()] + " " * len(match[0]) + rest[match.end() :]
    units = {**UNIT_FACTORS["m"], "s": 1.0}
    words = re.findall(r"[^\W\d_]+", rest)
    unknown = [w for w in words if not _PLAIN_WORDS.fullmatch(w) and normalize_unit(w) not in units]
    named = {quantity for quantity, _ in mentions}
    if unknown and not (HS in named and named & set(PERIODS)):
        raise InputError(
            f"{path}: '{unknown[0]}' has no meaning on a scatter diagram, whose axes are Hs and "
            "one of Tp, Tz, Te and T1. Write them in its corner, as in 'Hs (m) / Tp (s)'."
        )
    for quantity, match in mentions:
        bracket = re.match(r"\s*[(\[]([^)\]]*)[)\]]", match.string[match.end() :])
        if bracket and not _mentions(bracket[1]) and normalize_unit(bracket[1]) != "%":
            unit = normalize_unit(bracket[1])
            if (
                unit_factor(quantity.unit, unit, f"{path}, {match[0]}") != 1
                and quantity.unit == "s"
            ):
                raise InputError(f"{path}: the periods are in {unit}. Give them in s.")


def _named_period(text: str, path: Path) -> Quantity | None:
    """Return the kind of period that a text names, if it names one."""
    named = list(dict.fromkeys(quantity for quantity, _ in _mentions(text) if quantity in PERIODS))
    if len(named) > 1:
        raise InputError(
            f"{path}: names both the {named[0].name} and the {named[1].name}. Write the one that "
            "it gives in its corner, as in 'Hs/Tp'."
        )
    return named[0] if named else None


def _period_in_titles(titles: str, path: Path) -> Quantity | None:
    """Return the period that titles name together with Hs. Alone, "T1" may be anything."""
    has_height = any(quantity is HS for quantity, _ in _mentions(titles))
    return _named_period(titles, path) if has_height else None


def _height_unit(labels: str, titles: str, path: Path) -> str:
    """Return the unit that follows the name of the height, in the labels or else in the titles."""
    for text in (labels, titles):
        heights = [match for quantity, match in _mentions(text) if quantity.unit == "m"]
        after = [_NEXT_WORD.match(each.string, each.end()) for each in heights]
        units = {normalize_unit(match["word"]) for match in after if match} & set(UNIT_FACTORS["m"])
        if len(units) > 1:
            raise InputError(f"{path}: Hs may be in {' or '.join(sorted(units))}. Name one unit.")
        if units:
            return units.pop()
    note_unit_in_titles([labels, titles], path)
    return ""


def _oriented(diagram: Diagram, height_runs_down: bool) -> tuple[list[Bin], list[Bin], Floats]:
    """Return the classes of height and of period, and the weights in shape (height, period)."""
    if height_runs_down:
        return diagram.down, diagram.across, diagram.weights
    return diagram.across, diagram.down, diagram.weights.T


def _stated_orientation(diagram: Diagram) -> bool | None:
    """Return whether the labels put height down the side, or None if they name no axis."""
    for each in diagram.down:
        if each.unit:
            return each.unit in UNIT_FACTORS["m"]
    # A label that names both axes gives the one down the side first, as in Hs/Tp.
    places = ((diagram.beside, True), (diagram.above, False), (diagram.corner, True))
    for text, is_side in places:
        if units := [quantity.unit for quantity, _ in _mentions(text)]:
            return (units[0] == "m") == (is_side or len(set(units)) > 1)
    return None


def _height_runs_down(diagram: Diagram, unit: str, path: Path) -> bool:
    """Return whether height runs down the side. Labels decide, unless such seas cannot exist."""
    stated = _stated_orientation(diagram)
    expected = stated is not False
    if not any(each.unit for each in diagram.down + diagram.across):
        breaks = {way: _mostly_breaks(diagram, way, unit, path) for way in (True, False)}
        if breaks[expected] and not breaks[not expected]:
            expected = not expected
    if expected != stated:
        where, corner = ("down the side", "Hs/Tp") if expected else ("along the top", "Tp/Hs")
        cause = "" if stated is None else ", since the other way round the waves would break"
        reading_of(path).assume(
            f"Hs is taken to run {where}{cause}. A corner such as '{corner}' says so."
        )
    return expected


def _mostly_breaks(diagram: Diagram, height_runs_down: bool, unit: str, path: Path) -> bool:
    """Return whether, read one way round, most weight lies on seas too steep to exist."""
    height_bins, period_bins, weights = _oriented(diagram, height_runs_down)
    heights = _centres(height_bins, "m", unit, path)
    with np.errstate(over="ignore"):
        wavelengths = _WAVELENGTH_PER_S2 * _centres(period_bins, "s", "", path) ** 2
        too_steep = heights[:, None] > _BREAKING_STEEPNESS * wavelengths
        return bool(weights.clip(0)[too_steep].sum() > weights.clip(0).sum() / 2)


def _centres(bins: list[Bin], target: str, unit: str, path: Path) -> Floats:
    """Return the middle of each class in the unit `target`. A class may state its own unit."""
    unit = next((each.unit for each in bins if each.unit), unit)
    factors = [unit_factor(target, each.unit or unit, str(path)) for each in bins]
    return np.asarray(bin_centres(bins, str(path)) * factors)


def _assume_period(periods: Floats, sea_period: str, path: Path) -> None:
    """Record that an unnamed axis is taken for the sea's period, or refuse if it cannot be one."""
    if periods.max() > _MAX_UNNAMED_PERIOD:
        raise InputError(
            f"{path}: an axis without a name goes up to {periods.max():g}, so it may not be a "
            "period. Write the axes in the corner, as in 'Hs (m) / Tp (s)'."
        )
    reading_of(path).assume(
        f"it does not say which period it gives, so that is taken to be {sea_period}, as in the "
        "recipe's sea. Give the sea another period, or write one in the corner, as in 'Hs/Tz'."
    )
