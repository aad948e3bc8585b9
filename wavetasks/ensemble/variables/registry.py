"""The variables that a recipe asks for."""

from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.variables.evolved import ENERGY_LOST, SURFACE_POTENTIAL
from wavetasks.ensemble.variables.fields import ELEVATION, water_field
from wavetasks.ensemble.variables.model import Variable
from wavetasks.ensemble.variables.responses import response_variables
from wavetasks.ensemble.variables.series import JointSeries
from wavetasks.ensemble.variables.stretched import Stretched
from wavetasks.ensemble.variables.wet import WET
from wavetasks.recipe.fields import expand_groups
from wavetasks.recipe.model import Recipe


def variables_of(recipe: Recipe, inputs: Inputs) -> dict[str, Variable]:
    """Return the variables by name. The elevation is always first, because others rest on it."""
    if inputs.joint:
        series = JointSeries.of(inputs.joint)
        return {series.name: series}
    if recipe.evolves:
        asked = [SURFACE_POTENTIAL] if SURFACE_POTENTIAL.name in recipe.fields else []
        return {variable.name: variable for variable in (ELEVATION, *asked, ENERGY_LOST)}

    if (sea := recipe.sea) is None:
        raise KeyError("the inputs lack the cross-spectrum of the recipe's joint process")
    variables: list[Variable] = [ELEVATION]
    for name in expand_groups(recipe.fields):
        field = water_field(name, sea)
        is_stretched = field.submerged and recipe.stretched
        variables.append(Stretched.of(field, sea.stretching) if is_stretched else field)
    if recipe.has_submerged_fields:
        variables.append(WET)
    variables += response_variables(recipe, inputs)
    return {variable.name: variable for variable in variables}
