"""The variables that a recipe asks for."""

from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.variables.fields import ELEVATION, WATER_FIELDS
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

    variables: list[Variable] = [ELEVATION]
    for name in expand_groups(recipe.fields):
        linear = WATER_FIELDS[name]
        variables.append(Stretched.of(linear) if linear.submerged and recipe.stretched else linear)
    if recipe.has_submerged_fields:
        variables.append(WET)
    variables += response_variables(recipe, inputs)
    return {variable.name: variable for variable in variables}
