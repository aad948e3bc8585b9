"""The responses of a structure, as variables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from wavetasks.ensemble.variables.model import Description, Place, WaveSum
from wavetasks.numerics.geometry import Course, Sites
from wavetasks.recipe.responses import AnyResponse, Oscillator, Qtf
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.responses.tables import ResponseTable, TransferTable
from wavetasks.responses.volterra import (
    Response,
    elevation_response,
    oscillator_response,
    qtf_response,
    rao_response,
    response_waves,
)
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves, example_members

# A second-order response has exponential tails, and gets this much more range when packed.
_HEAVY_TAIL_FACTOR = 4


@dataclass(frozen=True, eq=False)
class ResponseVariable(WaveSum):
    """One entry of the recipe's `responses`."""

    response: Callable[[SeaCase, Course], Response]

    @property
    def depends_on_place(self) -> bool:
        return True

    def linear_waves(self, case: SeaCase, waves: Waves, place: Place) -> Waves:
        return waves.times(self.response(case, place.course).linear(waves))

    def bound_waves(self, case: SeaCase, waves: Waves, place: Place) -> BoundWaves | None:
        response = self.response(case, place.course)
        return response_waves(response, case, waves) if response.n_interacting else None

    def stds(self, case: Case, sites: Sites) -> Iterator[float]:
        """Yield the standard deviation on each course, widened for the mean and for heavy tails."""
        case = as_sea(case)
        (waves,) = example_members(case, 1)
        for course in dict.fromkeys(sites.courses):
            response = self.response(case, course)
            distribution = kac_siegert(response, waves, case.energy)
            widening = _HEAVY_TAIL_FACTOR if response.n_interacting else 1
            yield distribution.cumulant(2) ** 0.5 * widening + abs(distribution.cumulant(1))


def response_variables(
    sections: Sequence[AnyResponse], tables: Mapping[str, ResponseTable]
) -> list[ResponseVariable]:
    """Return a variable for each section. An oscillator may be driven by an earlier one."""
    variables: dict[str, ResponseVariable] = {}
    for section in sections:
        table = tables.get(section.name)
        force = variables.get(section.input) if isinstance(section, Oscillator) else None
        units = section.units or (table.units if table else "")
        description = Description(f"response {section.name} ({section.kind})", units)
        response = partial(_response_of, section, table, force)
        variables[section.name] = ResponseVariable(section.name, description, False, response)
    return list(variables.values())


def _response_of(
    section: AnyResponse,
    table: ResponseTable | None,
    force: ResponseVariable | None,
    case: SeaCase,
    course: Course,
) -> Response:
    if isinstance(section, Oscillator):
        forcing = force.response(case, course) if force else elevation_response(case)
        return oscillator_response(section, forcing, course)
    if isinstance(section, Qtf) and table:
        return qtf_response(table, case, course)
    if isinstance(table, TransferTable):
        return rao_response(table, course)
    raise KeyError(f"the inputs lack the table of the response {section.name}")
