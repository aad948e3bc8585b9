"""Every response in one form: a Volterra series in the waves, cut after two terms.

    y = Re sum of linear(m) A_m + 1/2 Re sum of kernel(m, n, +1) A_m A_n + kernel(m, n, -1) A_m A_n*

with A = amplitude exp(i (k · x - omega t)). The second-order elevation has this form too.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.kernels.time_nufft import encountered
from wavetasks.recipe.responses import Oscillator, Rao
from wavetasks.responses.tables import between, look_up
from wavetasks.waves.components import Waves

Kernel = Callable[[Ints, Ints, Ints], Array]  # of two waves by index, and a sign


@dataclass(frozen=True, eq=False)
class Response:
    linear: Callable[[Waves], Array]
    kernel: Callable[[Waves], Kernel] | None = None
    n_interacting: int = 0  # how many waves, from the lowest, the kernel takes
    has_sums: bool = False

    def drift(self, waves: Waves) -> Floats:
        """The mean that each paired wave makes, over its squared amplitude."""
        each = np.arange(self.n_interacting)
        return self.kernel(waves)(each, each, 0 * each - 1).real / 2 if self.kernel else 0.0 * each


def response_of(ensemble: Ensemble, case: Case, name: str, column: int) -> Response:
    """At one point, whose heading is that of the bow."""
    if name == "elevation":
        return _elevation(case)
    keys = ensemble.recipe.responses_by_name[name]
    if isinstance(keys, Oscillator):
        velocity = (
            np.zeros(2) if ensemble.sites.velocity is None else ensemble.sites.velocity[column]
        )
        return _driven(keys, response_of(ensemble, case, keys.input, column), velocity)
    table = ensemble.tables_of(f"responses/{name}")

    def looked_up(waves: Waves) -> tuple[Complexes, Array]:
        return look_up(table, *as_tabulated(ensemble, waves, column))

    if isinstance(keys, Rao):
        return Response(lambda waves: looked_up(waves)[0].conj())
    n_interacting = int((case.lattice.freq <= table["freq"][-1] * (1 + 1e-9)).sum()) * bool(
        case.variance
    )
    if "values" in table:
        return Response(_nothing, lambda waves: _newman(*looked_up(waves)), n_interacting)
    return Response(
        _nothing, lambda waves: _from_table(table, waves), n_interacting, "sum" in table
    )


def as_tabulated(ensemble: Ensemble, waves: Waves, column: int) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and headings in degrees anticlockwise from the bow."""
    course = (ensemble.recipe.points or [])[column].heading
    bow = 0 if course is None else 90 - course
    return waves.omega / (2 * np.pi), np.degrees(np.arctan2(waves.ky, waves.kx)) - bow


def _nothing(waves: Waves) -> Floats:
    return np.zeros(len(waves.omega))


def _elevation(case: Case) -> Response:
    def kernel(waves: Waves) -> Kernel:
        from wavetasks.waves.interaction import coupling

        signed, sea = np.array([waves.omega, waves.kx, waves.ky]), case.sea
        return lambda m, n, sign: coupling(
            signed[:, m], sign * signed[:, n], sea.depth, sea.gravity
        )[0]

    return Response(lambda waves: _nothing(waves) + 1, kernel, case.n_interacting, True)


def _newman(values: Complexes, known: Array) -> Kernel:
    """The mean of the two waves' drift coefficients, where both have one."""
    drift = values.real
    return lambda m, n, sign: (drift[m] + drift[n]) * ((sign < 0) & known[m] & known[n])


def _from_table(table: Mapping[str, Array], waves: Waves) -> Kernel:
    """A table has no 1/2 before its sums, and the opposite sign of time."""
    node, share, inside = between(table["freq"], waves.omega / (2 * np.pi))
    low, high = (1 - share) * inside, share * inside
    blank = np.zeros((len(table["freq"]),) * 2)
    both = 2 * np.array([table.get(name, blank) for name in ("difference", "sum")], complex).conj()
    rows = both[:, node] * low[:, None] + both[:, node + 1] * high[:, None]

    def kernel(m: Ints, n: Ints, sign: Ints) -> Array:
        part = (sign + 1) // 2
        return np.asarray(rows[part, m, node[n]] * low[n] + rows[part, m, node[n] + 1] * high[n])

    return kernel


def _driven(keys: Oscillator, force: Response, velocity: Floats) -> Response:
    def compliance(omega: Floats) -> Array:
        impedance = keys.stiffness - keys.mass * omega**2 - 1j * keys.damping * omega
        return np.asarray(keys.gain / impedance)

    def linear(waves: Waves) -> Array:
        return np.asarray(force.linear(waves) * compliance(encountered(waves, velocity)))

    if (forcing := force.kernel) is None:
        return Response(linear)

    def kernel(waves: Waves) -> Kernel:
        inner, omega = forcing(waves), waves.omega
        return lambda m, n, sign: inner(m, n, sign) * compliance(omega[m] + sign * omega[n])

    return replace(force, linear=linear, kernel=kernel)
