"""The MATLAB files of XWaves."""

from wavetasks.readers.files import read_bytes, read_start
from wavetasks.readers.spectra.convention import spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source, report_as_damaged
from wavetasks.readers.spectra.wavespectra_library import read_with_wavespectra


def _recognizes(source: Source) -> bool:
    """Return whether the source is a MATLAB file."""
    return source.group is None and read_start(source.path).startswith(b"MATLAB")


def _read(source: Source) -> SpectraFile:
    """Return the spectra as wavespectra reads them."""
    with report_as_damaged(source.path, "an XWaves file"):
        dataset = read_with_wavespectra("xwaves", read_bytes(source.path), "copy.mat")
        return spectra_from_dataset(dataset, source.section)


FORMAT = Format(_recognizes, _read)
