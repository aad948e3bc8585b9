"""Every response in one form: a Volterra series in the waves, cut after two terms.

    y = Re Σ linear(m) A_m + ½ Re Σ [kernel(m, n, +1) A_m A_n + kernel(m, n, -1) A_m conj A_n]

Here A = amplitude exp(i (k · x - omega t)). The second-order elevation has this form too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
from scipy.special import cosdg, sindg

from wavetasks.arrays import Array, Floats, Ints
from wavetasks.numerics.geometry import Course
from wavetasks.recipe.responses import Oscillator
from wavetasks.responses.tables import (
    QtfTable,
    ResponseTable,
    TransferTable,
    bracket,
    bracket_heading,
    look_up,
)
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.sea import mean_from_direction
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves, drifting, encountered
from wavetasks.waves.interaction import interaction_coefficients
from wavetasks.waves.kinematics import Modes
from wavetasks.waves.pairs import Pairs

QuadraticKernel = Callable[[Ints, Ints, Ints], Array]  # of two waves by index, and a sign
# For each node around a wave: its offset in a flattened QTF and its weight, both of shape (wave,).
_Stencil = list[tuple[Ints, Floats]]


@dataclass(frozen=True, eq=False)
class Response:
    """The transfer functions of a response at one point, for any waves of one case."""

    linear: Callable[[Waves], Array]
    kernel: Callable[[Waves], QuadraticKernel] | None = None
    n_interacting: int = 0  # how many waves, from the lowest, the kernel takes
    has_sums: bool = False  # whether it has sum frequencies, and not only differences

    def drift(self, waves: Waves) -> Floats:
        """Return the mean response to each interacting wave, over its squared amplitude."""
        index = np.arange(self.n_interacting)
        if self.kernel is None:
            return np.zeros(len(index))
        return np.asarray(self.kernel(waves)(index, index, np.full_like(index, -1)).real / 2)


def elevation_response(case: SeaCase) -> Response:
    """Return the elevation itself, with its bound waves at order 2."""

    def kernel(waves: Waves) -> QuadraticKernel:
        signed = np.array([drifting(waves, case.water).omega, waves.kx, waves.ky])

        def of_pairs(m: Ints, n: Ints, sign: Ints) -> Array:
            return interaction_coefficients(signed[:, m], sign * signed[:, n], case.water)[0]

        return of_pairs

    return Response(lambda waves: np.ones(len(waves.omega)), kernel, case.n_interacting, True)


def slope_response(case: SeaCase, heading: float | None) -> Response:
    """Return the slope of the surface towards the port side of a bow with a compass heading.

    Without a heading the seas are abeam: it is the slope in the waves' mean direction of travel.
    """
    if heading is None:
        heading = 270.0 if case.is_flat else mean_from_direction(case.sea, case.lattice) - 90
    east, north = -cosdg(heading), sindg(heading)  # exact, so that head seas give no slope at all
    elevation = elevation_response(case)

    def across(waves: Waves) -> Array:
        return np.asarray(1j * (waves.kx * east + waves.ky * north))

    if (elevation_kernel := elevation.kernel) is None:
        return Response(across)

    def kernel(waves: Waves) -> QuadraticKernel:
        of_elevation, gain = elevation_kernel(waves), across(waves)
        return lambda m, n, sign: of_elevation(m, n, sign) * (gain[m] + sign * gain[n])

    return replace(elevation, linear=across, kernel=kernel)


def rao_response(table: TransferTable, course: Course) -> Response:
    """Return the linear response of a body. The table has the opposite sign of time."""
    return Response(lambda waves: look_up(table, waves, course)[0].conj())


def qtf_response(table: ResponseTable, case: SeaCase, course: Course) -> Response:
    """Return the response of a full QTF, or Newman's approximation from mean drift coefficients."""
    in_table = case.lattice.freq <= table.freq[-1] * (1 + 1e-9)
    n_interacting = 0 if case.is_flat else int(in_table.sum())

    def no_linear_part(waves: Waves) -> Floats:
        return np.zeros(len(waves.omega))

    if isinstance(table, TransferTable):
        return Response(no_linear_part, partial(_newman_kernel, table, course), n_interacting)
    has_sums = table.sum is not None
    if table.heading is None:
        return Response(no_linear_part, partial(_bilinear_kernel, table), n_interacting, has_sums)
    kernel = partial(_directional_kernel, table, table.heading, course)
    return Response(no_linear_part, kernel, n_interacting, has_sums)


def _newman_kernel(table: TransferTable, course: Course, waves: Waves) -> QuadraticKernel:
    """Give a difference pair the mean of its two drift coefficients, where both have one."""
    values, covered = look_up(table, waves, course)
    drift = values.real
    return lambda m, n, sign: (drift[m] + drift[n]) * ((sign < 0) & covered[m] & covered[n])


def _bilinear_kernel(table: QtfTable, waves: Waves) -> QuadraticKernel:
    """Interpolate a QTF, which has no ½ before its sums, and the opposite sign of time."""
    node, share, covered = bracket(table.freq, waves.omega / (2 * np.pi))
    low, high = (1 - share) * covered, share * covered
    zeros = np.zeros((len(table.freq), len(table.freq)))
    parts = [zeros if part is None else part for part in (table.difference, table.sum)]
    both = 2 * np.array(parts, complex).conj()
    rows = both[:, node] * low[:, None] + both[:, node + 1] * high[:, None]

    def of_pairs(m: Ints, n: Ints, sign: Ints) -> Array:
        part = (sign + 1) // 2
        return np.asarray(rows[part, m, node[n]] * low[n] + rows[part, m, node[n] + 1] * high[n])

    return of_pairs


def _directional_kernel(
    table: QtfTable, headings: Floats, course: Course, waves: Waves
) -> QuadraticKernel:
    """Interpolate a QTF linearly in the frequency and in the heading of each wave.

    If the table lacks crossing waves, a pair takes the mean of the QTFs at its two headings.
    """
    node, share, in_band = bracket(table.freq, waves.omega / (2 * np.pi))
    column, turn, has_heading = bracket_heading(headings, waves, course)
    covered = in_band & has_heading
    by_freq = [(node, (1 - share) * covered), (node + 1, share * covered)]
    sides = (column, 1 - turn), ((column + 1) % len(headings), turn)
    by_heading = [(index, weight) for index, weight in sides if weight.any()]

    def stencil(freq_stride: int, heading_stride: int) -> _Stencil:
        if not heading_stride:
            return [(i * freq_stride, u / 2) for i, u in by_freq]  # for one half of the mean
        nodes = product(by_freq, by_heading)
        return [(i * freq_stride + a * heading_stride, u * v) for (i, u), (a, v) in nodes]

    n_freq, n_headings = len(table.freq), len(headings)
    if table.has_crossing_waves:
        terms = [(stencil(n_freq * n_headings**2, n_headings), stencil(n_headings**2, 1))]
    else:
        terms = [
            (stencil(n_freq * n_headings, 1), stencil(n_headings, 0)),
            (stencil(n_freq * n_headings, 0), stencil(n_headings, 1)),
        ]

    def of_pairs(m: Ints, n: Ints, sign: Ints) -> Array:
        values = np.zeros(m.shape, complex)
        for qtf, pairs in ((table.sum, sign > 0), (table.difference, sign < 0)):
            if qtf is not None:
                one, two = m[pairs], n[pairs]
                values[pairs] = sum(_weighted_sum(qtf, *term, one, two) for term in terms)
        return 2 * values.conj()

    return of_pairs


def _weighted_sum(qtf: Array, first: _Stencil, second: _Stencil, m: Ints, n: Ints) -> Array:
    """Return, for each pair of waves m and n, a QTF's sum over both stencils."""
    of_second = [(offset[n], weight[n]) for offset, weight in second]
    total = np.zeros(len(m), complex)
    for offset, weight in first:
        start = offset[m]
        total += weight[m] * sum(qtf.take(start + step) * share for step, share in of_second)
    return total


def oscillator_response(section: Oscillator, force: Response, course: Course) -> Response:
    """Return the steady solution of mass y'' + damping y' + stiffness y = gain * force."""
    stiffness = section.stiffness or 0.0

    def compliance(omega: Floats) -> Array:
        impedance = stiffness - section.mass * omega**2 - 1j * section.damping * omega
        return np.asarray(section.gain / impedance)

    def linear(waves: Waves) -> Array:
        return np.asarray(force.linear(waves) * compliance(encountered(waves, course.velocity)))

    if (force_kernel := force.kernel) is None:
        return Response(linear)

    def kernel(waves: Waves) -> QuadraticKernel:
        of_force, omega = force_kernel(waves), waves.omega
        return lambda m, n, sign: of_force(m, n, sign) * compliance(omega[m] + sign * omega[n])

    return replace(force, linear=linear, kernel=kernel)


def response_waves(response: Response, case: SeaCase, waves: Waves) -> BoundWaves:
    """Return the second-order part of a response, in the form that the kernels sum."""
    if response.kernel is None:
        raise TypeError("a linear response has no second-order part")
    kernel, count = response.kernel(waves), response.n_interacting

    def coefficients(pairs: Pairs, _: Modes) -> Array:
        first, partner = pairs.wave_indices
        is_sum = partner < count
        second = np.where(is_sum, count - 1 - partner, partner - count)
        return kernel(first, second, np.where(is_sum, 1, -1))

    mean = (response.drift(waves) * np.abs(waves.amplitude[:count]) ** 2).sum()
    return BoundWaves(waves.first(count), case.lattice, case.water, coefficients, float(mean))
