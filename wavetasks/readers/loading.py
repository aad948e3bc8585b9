"""Reads every file that a recipe names."""

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.sections.cases import case_columns
from wavetasks.readers.sections.records import record_cases
from wavetasks.readers.sections.responses import read_transfer
from wavetasks.readers.spectra.detection import read_spectra, read_spectrum
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.responses import Oscillator
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.measured import MeasuredSpectrum


def gather_inputs(recipe: Recipe) -> tuple[dict[int, MeasuredSpectrum], dict[str, Array]]:
    """The records by wave system, and the tables by name."""
    if recipe.joint:
        from wavetasks.readers.sections.joint import read_joint

        return {}, read_joint(recipe.joint)
    measured, tables = _of_sea(recipe)
    for keys in recipe.responses:
        found = {} if isinstance(keys, Oscillator) else read_transfer(keys)
        tables |= {f"responses/{keys.name}/{name}": each for name, each in found.items()}
    if recipe.condition and recipe.condition.measured:
        from wavetasks.readers.sections.gauges import read_gauges

        found = read_gauges(recipe.condition.measured, recipe.time.duration)
        tables |= {f"condition/{name}": each for name, each in found.items()}
    return measured, tables


def _of_sea(recipe: Recipe) -> tuple[dict[int, MeasuredSpectrum], dict[str, Array]]:
    systems, cases = recipe.sea.systems if recipe.sea else [], recipe.cases
    files = {at: s.spectrum for at, s in enumerate(systems) if isinstance(s.spectrum, SpectrumFile)}
    if cases and cases.records:
        if len(files) != 1:
            raise InputError(
                f"cases.records: {len(files)} wave systems are of the kind 'file'. Give one."
            )
        ((at, keys),) = files.items()
        file = read_spectra(keys, directions=systems[at].from_direction is None)
        first, tables = record_cases(file, cases.records)
        return {at: first}, tables
    measured = {at: read_spectrum(systems[at]) for at in files}
    columns = case_columns(cases, recipe.sea, recipe.seed, measured) if cases and recipe.sea else {}
    return measured, {f"cases/{name}": values for name, values in columns.items()}
