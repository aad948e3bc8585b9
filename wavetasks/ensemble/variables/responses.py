"""The responses of a structure, as variables."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.variables.model import Description, Place, Variable, WaveSum
from wavetasks.ensemble.variables.nonlinear import HEAVY_TAIL_FACTOR, ModelOutput
from wavetasks.ensemble.variables.pile import PileLoad
from wavetasks.ensemble.variables.stepped import SteppedOscillator
from wavetasks.numerics.geometry import Course, Sites
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.responses import (
    AnyResponse,
    Morison,
    Oscillator,
    Qtf,
    points_of,
    velocity_names,
)
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.responses.oscillator import Body
from wavetasks.responses.tables import ResponseTable, TransferTable
from wavetasks.responses.volterra import (
    Response,
    elevation_response,
    oscillator_response,
    qtf_response,
    rao_response,
    response_waves,
    slope_response,
)
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves, example_members


@dataclass(frozen=True, eq=False)
class ResponseVariable(WaveSum):
    """A response that is a sum over the waves and their pairs."""

    response: Callable[[SeaCase, Course], Response]

    @property
    def depends_on_place(self) -> bool:
        return True

    def linear_waves(self, case: SeaCase, waves: Waves, place: Place) -> Waves:
        if not place.covered:
            return waves.times(np.zeros(1))
        return waves.times(self.response(case, place.course).linear(waves))

    def bound_waves(self, case: SeaCase, waves: Waves, place: Place) -> BoundWaves | None:
        response = self.response(case, place.course)
        return (
            response_waves(response, case, waves)
            if response.n_interacting and place.covered
            else None
        )

    def stds(self, case: Case, sites: Sites) -> Iterator[float]:
        """Yield the standard deviation on each course, widened for the mean and for heavy tails."""
        case = as_sea(case)
        (waves,) = example_members(case, 1)
        for course in self.courses(sites):
            response = self.response(case, course)
            distribution = kac_siegert(response, waves, case.energy)
            widening = HEAVY_TAIL_FACTOR if response.n_interacting else 1
            yield distribution.cumulant(2) ** 0.5 * widening + abs(distribution.cumulant(1))


def _wave_input(name: str, response: Callable[[SeaCase, Course], Response]) -> ResponseVariable:
    return ResponseVariable(name, Description(name), False, response)


# What the sea itself offers to drive an oscillator. East is to port of a bow that points south.
WAVE_INPUTS = {
    "elevation": _wave_input("elevation", lambda case, _: elevation_response(case)),
    "slope": _wave_input("slope", lambda case, course: slope_response(case, course.heading)),
    "slope_x": _wave_input("slope_x", lambda case, _: slope_response(case, 180)),
    "slope_y": _wave_input("slope_y", lambda case, _: slope_response(case, 90)),
}


def response_variables(recipe: Recipe, inputs: Inputs) -> list[Variable]:
    """Return the variables of all responses. An oscillator may be driven by an earlier one."""
    names = [point.name for point in recipe.points or ()]
    points, velocities = points_of(recipe.responses, names), velocity_names(recipe.responses)
    signals: dict[str, ResponseVariable | ModelOutput] = dict(WAVE_INPUTS)
    variables: list[Variable] = []
    for section in recipe.responses:
        made: list[ResponseVariable | ModelOutput]
        if isinstance(section, Oscillator) and section.name in velocities:
            made = [*_stepped(section, velocities[section.name], inputs, signals[section.input])]
        elif isinstance(section, Morison):
            pile = PileLoad(section, recipe.sea.stretching if recipe.sea else "none")
            made = [ModelOutput(section.name, _description(section, section.unit), False, pile, 0)]
        else:
            table = inputs.responses.get(section.name)
            response = partial(_response_of, section, table, signals)
            description = _description(section, table.units if table else "")
            made = [ResponseVariable(section.name, description, False, response)]
        if len(chosen := set(points[section.name])) < len(names):
            made = [_limited(variable, chosen, names) for variable in made]
        signals[section.name] = made[0]
        variables += made
    return variables


def _description(section: AnyResponse, units: str) -> Description:
    return Description(f"response {section.name} ({section.kind})", section.units or units)


def _limited(
    variable: ResponseVariable | ModelOutput, chosen: set[str], names: list[str]
) -> ResponseVariable | ModelOutput:
    """Return a variable that is computed only at the chosen points, and says so."""
    columns = [column for column, name in enumerate(names) if name in chosen]
    comment = f"computed only at {', '.join(names[column] for column in columns)}; 0 elsewhere"
    description = variable.description._replace(comment=comment)
    return replace(variable, description=description, columns=frozenset(columns))


def _stepped(
    section: Oscillator, velocity: str, inputs: Inputs, force: ResponseVariable | ModelOutput
) -> tuple[ModelOutput, ModelOutput]:
    """Return the displacement and the velocity of an oscillator that is stepped in time."""
    table = inputs.restoring[section.name] if section.restoring else None
    model = SteppedOscillator(Body.of(section, table), force, section.gain / section.mass)
    description = _description(section, table.units if table else "")
    rate = Description(
        f"rate of change of {section.name}", description.units and f"{description.units} s-1"
    )
    return (
        ModelOutput(section.name, description, False, model, 0),
        ModelOutput(velocity, rate, False, model, 1),
    )


def _response_of(
    section: AnyResponse,
    table: ResponseTable | None,
    signals: Mapping[str, Variable],
    case: SeaCase,
    course: Course,
) -> Response:
    if isinstance(section, Oscillator):
        if isinstance(force := signals[section.input], ResponseVariable):
            return oscillator_response(section, force.response(case, course), course)
    elif isinstance(section, Qtf) and table:
        return qtf_response(table, case, course)
    elif isinstance(table, TransferTable):
        return rao_response(table, course)
    raise KeyError(f"the inputs lack the table of the response {section.name}")
