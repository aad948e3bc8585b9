"""What a spectrum file format provides: a way to recognize a file, and a way to read it."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.files import read_text
from wavetasks.readers.spectra.convention import spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.tables.workbook import is_workbook
from wavetasks.recipe.sea import SpectrumFile

_SIGNATURE_LENGTH = 4096  # characters at the start of a text in which its format must show
_MAX_CAUSE_LENGTH = 100  # characters of a parser's error that a message quotes


@dataclass(frozen=True, eq=False)
class Source:
    """What is offered to each format: one group of a netCDF file, a Dataset, or any other file."""

    section: SpectrumFile  # of the recipe; it names the file and chooses the site
    directions: bool  # whether directions are wanted; if not, a reader may skip them
    group: xr.Dataset | None = None  # the netCDF group or the Dataset; None for any other file
    all_groups: tuple[xr.Dataset, ...] = ()  # of the same file, including `group`

    @property
    def path(self) -> Path:
        """The path of the file."""
        return self.section.path

    @cached_property
    def text(self) -> str:
        """The file as text. A binary file raises InputError."""
        return read_text(self.path)

    @cached_property
    def table(self) -> Table:
        """The file as a table. A file that holds none raises InputError."""
        return read_table(self.path)

    def has_signature(self, pattern: str) -> bool:
        """Return whether this is a text with a match for a regular expression near its start."""
        if self.group is not None or is_workbook(self.path):
            return False
        return bool(re.search(pattern, self.text[:_SIGNATURE_LENGTH]))


@dataclass(frozen=True)
class Format:
    """One format of spectrum files. `read` is called only on a source that `recognizes` accepts.

    `text_format`, `table_format` and `netcdf_groups.netcdf_format` build the usual kinds.
    """

    name: str
    recognizes: Callable[[Source], bool]
    read: Callable[[Source], SpectraFile]
    takes_keys: bool = False  # whether it heeds the keys `unit` and `directions`
    used: Mapping[str, str] = field(default_factory=dict)  # what the format fixes, as in `Reading`


def text_format(name: str, signature: str, parse: Callable[[str, Path], xr.Dataset]) -> Format:
    """Return a format of text that is recognized by its first lines.

    Args:
        name: What messages call the format, such as "SWAN text".
        signature: A regular expression that is found near the start of such a file.
        parse: Turns the text and its path into a Dataset as `convention` describes.
    """

    def read(source: Source) -> SpectraFile:
        with report_as_unreadable(source.path, name):
            return spectra_from_dataset(parse(source.text, source.path), source.section)

    return Format(name, lambda source: source.has_signature(signature), read)


def table_format(
    name: str,
    recognizes: Callable[[Table], bool],
    convert: Callable[[Table, SpectrumFile], xr.Dataset],
    *,
    takes_keys: bool = True,
) -> Format:
    """Return a format that is one layout of a text table.

    Args:
        name: What messages call the layout.
        recognizes: Says whether a table has this layout.
        convert: Turns the table into a Dataset as `convention` describes.
        takes_keys: Whether `convert` heeds the keys `unit` and `directions`.
    """

    def read(source: Source) -> SpectraFile:
        return spectra_from_dataset(convert(source.table, source.section), source.section)

    return Format(
        name, lambda source: source.group is None and recognizes(source.table), read, takes_keys
    )


@contextmanager
def report_as_unreadable(path: Path, name: str) -> Iterator[None]:
    """Turn any error in the block into an InputError that names the format, and hide warnings.

    Parsers fail with errors of every kind, which would mean nothing to a user. They cannot tell a
    file that was cut short from a sound one of a variant that they do not know.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().split("\n")[-1][:_MAX_CAUSE_LENGTH] or type(error).__name__
        raise InputError(
            f"{path}: looks like {name}, but not of a form that is read ({cause}). Check that the "
            "file is whole; if it is, save its spectrum as a table of frequency and density."
        ) from None
