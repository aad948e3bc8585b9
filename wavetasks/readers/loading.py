"""From a recipe to an ensemble: reading every file that the recipe names."""

from collections.abc import Sequence
from dataclasses import replace

from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.readers.hydrodynamics.detection import read_transfer
from wavetasks.readers.readings import collect_readings
from wavetasks.readers.recipe_file import RecipeSource, load_recipe
from wavetasks.readers.sections.cases import case_columns
from wavetasks.readers.sections.gauges import read_gauges
from wavetasks.readers.sections.joint import read_joint
from wavetasks.readers.sections.records import record_cases
from wavetasks.readers.sections.restoring import read_restoring
from wavetasks.readers.sections.wave_lists import read_wave_list
from wavetasks.readers.spectra.detection import read_spectra, read_spectrum
from wavetasks.recipe.cases import RecordRange
from wavetasks.recipe.joint import Joint
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.responses import Oscillator, Qtf, Rao
from wavetasks.recipe.sea import SeaState, SpectrumFile, WaveListFile


def load_ensemble(source: RecipeSource, settings: Sequence[str] = ()) -> Ensemble:
    """Read a recipe, with `settings` of the form `dotted.key=value`, and its input files.

    Raises:
        InputError: The recipe or one of its files cannot be used.
    """
    with collect_readings() as readings:
        recipe = load_recipe(source, settings)
        inputs = read_inputs(recipe)
    return Ensemble(recipe, replace(inputs, readings=tuple(readings.values())))


def read_inputs(recipe: Recipe) -> Inputs:
    """Return the numbers in all files that a recipe names."""
    if isinstance(recipe.source, Joint):
        return Inputs(joint=read_joint(recipe.source))

    if recipe.cases and recipe.cases.records:
        inputs = _read_records_as_cases(recipe.source, recipe.cases.records)
    else:
        systems = recipe.source.systems
        spectra = {index: read_spectrum(systems[index]) for index in _files_of(recipe.source)}
        wave_lists = {
            index: read_wave_list(system.spectrum)
            for index, system in enumerate(systems)
            if isinstance(system.spectrum, WaveListFile)
        }
        inputs = Inputs(spectra, wave_lists=wave_lists)
        if recipe.cases:
            columns = case_columns(recipe.cases, recipe.source, recipe.seed, inputs)
            inputs = replace(inputs, cases=columns)

    tabulated = [section for section in recipe.responses if isinstance(section, Rao | Qtf)]
    tables = {each.name: read_transfer(each, recipe.source) for each in tabulated}
    restoring = {
        each.name: read_restoring(each.restoring, each)
        for each in recipe.responses
        if isinstance(each, Oscillator) and each.restoring
    }
    inputs = replace(inputs, responses=tables, restoring=restoring)
    if recipe.condition and recipe.condition.measured:
        gauges = read_gauges(recipe.condition.measured, recipe.time.duration)
        inputs = replace(inputs, gauges=gauges)
    return inputs


def _files_of(sea: SeaState) -> dict[int, SpectrumFile]:
    """Return the spectra that come from files, by the position of their wave system."""
    return {
        index: system.spectrum
        for index, system in enumerate(sea.systems)
        if isinstance(system.spectrum, SpectrumFile)
    }


def _read_records_as_cases(sea: SeaState, chosen: RecordRange) -> Inputs:
    files = _files_of(sea)
    if len(files) != 1:
        raise InputError(
            f"cases.records: {len(files)} wave systems are of the kind 'file'. Give one."
        )
    ((index, section),) = files.items()
    file = read_spectra(section, directions=sea.systems[index].from_direction is None)
    first, columns, records = record_cases(file, chosen)
    return Inputs({index: first}, cases=columns, records=records)
