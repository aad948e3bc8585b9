"""The ensemble of a past or present moment, from spectrum files that a feed is still writing."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.readers.files import text_filter
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.readers.spectra.detection import read_spectra
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import SpectrumFile

# Both are chosen.
_QUIET_SECONDS = 1.0  # a file that changed more recently may be in the middle of a rewrite
_MAX_WAITS = 20

Texts = dict[Path, str]


def load_ensemble_at(path: Path, moment: datetime, settings: Sequence[str] = ()) -> Ensemble:
    """Return a recipe's ensemble with the last usable record at or before `moment`.

    That applies to the wave systems that `following_systems` lists. In the spectrum files of all
    systems, a last line that is half written is left out.

    Raises:
        InputError: The recipe or a file cannot be used, or a file has no such record.
    """
    recipe, texts, records = load_recipe(path, settings), Texts(), []
    for index, system in enumerate(recipe.sea.systems if recipe.sea else ()):
        if isinstance(system.spectrum, SpectrumFile):
            file = _read_when_quiet(system.spectrum, system.from_direction is None, texts)
            if index in following_systems(recipe):
                records.append(f"sea.systems.{index}.spectrum.record={_record_at(file, moment)}")
    # The texts that the records were chosen from are used, whatever the feed has written since.
    with _filtering(texts.get):
        return load_ensemble(path, [*settings, *records])


def following_systems(recipe: Recipe) -> list[int]:
    """Return the position of each wave system that names no record of its file, or `latest`."""
    if recipe.sea is None or (recipe.cases and recipe.cases.records):
        return []
    return [
        index
        for index, system in enumerate(recipe.sea.systems)
        if isinstance(spectrum := system.spectrum, SpectrumFile)
        and ("record" not in spectrum.model_fields_set or spectrum.record == "latest")
    ]


def _record_at(file: SpectraFile, moment: datetime) -> str:
    """Return the time of the last usable record up to `moment`; "latest" if there are no times."""
    if not _has_times(file):
        return "latest"
    limit = np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "s")
    earlier = np.flatnonzero(file.times <= limit).tolist()
    for index in reversed(earlier):
        if not file.fault(index) and file.density[index].any():
            return file.time(index)
    if earlier:
        last = earlier[-1]
        cause = f"That of {file.time(last)} {file.fault(last) or 'has no energy'}"
    else:
        cause = f"The first is at {file.time(0)}"
    raise InputError(
        f"{file.path}: no usable record at or before {limit} UTC. {cause}. "
        "Check the feed that writes the file, or give one that covers that time."
    )


def _has_times(file: SpectraFile) -> bool:
    return not np.isnat(file.times).any()


def _read_when_quiet(section: SpectrumFile, directions: bool, texts: Texts) -> SpectraFile:
    """Return the records, read again for as long as the file or its companions keep changing."""
    for _ in range(_MAX_WAITS):
        found, file = Texts(), None
        with suppress(InputError):
            file = _read_whole_lines(section, directions, found)
        if any(map(_just_changed, {section.path, *found})):
            time.sleep(_QUIET_SECONDS)
        elif file:
            texts.update(found)
            return file
        else:
            break
    return _read_whole_lines(section, directions, texts)


def _just_changed(path: Path) -> bool:
    with suppress(OSError):
        return abs(time.time() - path.stat().st_mtime) < _QUIET_SECONDS
    return False


def _read_whole_lines(section: SpectrumFile, directions: bool, texts: Texts) -> SpectraFile:
    """Return the records without a torn last line, and put the texts that gave them in `texts`.

    A last line may lack its line end and yet be whole. So it is left out only if it is too short
    for a table of fixed width, or if the file cannot be read with it.
    """

    def read(trim: Callable[[str], str]) -> SpectraFile:
        def remember(path: Path, text: str) -> str:
            texts[path] = trim(text)
            return texts[path]

        with _filtering(remember):
            return read_spectra(section, directions=directions)

    for trim in (_without_short_line, _without_sparse_line, _without_open_line):
        with suppress(InputError):
            # Without times, the lines are the frequencies of one record, and none may be lost.
            if _has_times(file := read(trim)):
                return file
    return read(str)


def _without_open_line(text: str) -> str:
    """Return the text up to its last line end."""
    return text[: text.rfind("\n") + 1]


def _without_sparse_line(text: str) -> str:
    """Leave out the last line, ended or not, if it has fewer values than the one before."""
    *before, last = (len(re.findall(r"[^\s,;]+", line)) for line in text.rstrip().rsplit("\n", 2))
    return _without_open_line(text.rstrip()) if before and last < before[-1] else text


def _without_short_line(text: str) -> str:
    """Leave out an unended last line if it is shorter than the two equally long lines before."""
    *before, last = map(len, text.rsplit("\n", 3)[-3:])
    torn = len(before) == 2 and before[0] == before[1] > last
    return _without_open_line(text) if torn else text


@contextmanager
def _filtering(function: Callable[[Path, str], str]) -> Iterator[None]:
    token = text_filter.set(function)
    try:
        yield
    finally:
        text_filter.reset(token)
