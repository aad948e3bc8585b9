"""From a recipe's wave system to the records of its file."""

from dataclasses import replace

from wavetasks.inputs.measured import MeasuredSpectrum, SpectraFile
from wavetasks.recipe.sea import SpectrumFile, WaveSystem


def read_spectra(keys: SpectrumFile, *, directions: bool) -> SpectraFile:
    """Every record of the file, at the site that `keys` choose."""
    from wavetasks.inputs.detection import read_any  # xarray; most recipes name no file

    file = read_any(keys, directions)
    return file if directions else replace(file, moments=None, bins=None)


def read_spectrum(system: WaveSystem) -> MeasuredSpectrum:
    """The one record that a system names."""
    if not isinstance(system.spectrum, SpectrumFile):
        raise TypeError(f"a {system.spectrum.kind} spectrum has no file")
    file = read_spectra(system.spectrum, directions=system.from_direction is None)
    return file.spectrum(file.index_of(system.spectrum.record))
