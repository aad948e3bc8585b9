"""How many bugs in shared code validation catches: `python -m benchmarks.bugs [WORD]`.

Each bug changes one function that both the synthesis and the statistical theory use, so that the
two stay consistent. WORD picks the bugs whose name holds it.
"""

import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from benchmarks.planted import ENSEMBLES
from benchmarks.setting import storm
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.ensemble import cases, model
from wavetasks.numerics import geometry, random
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble
from wavetasks.responses import volterra
from wavetasks.spectra import current, doppler, families, lattice, sea, spectrum, spreading, water
from wavetasks.validation.judgement import validate_arrays
from wavetasks.waves import components, kinematics, wheeler


def _small(changes: dict[str, Any] | None = None) -> dict[str, Any]:
    """Return one clip, of which statistics alone can tell very little."""
    few_waves = {"method": {"kind": "plane-waves", "min_waves": 200}, "grid.dy": 5}
    return storm(3, 32, few_waves | (changes or {}))


def _with_spectrum(**keys: Any) -> dict[str, Any]:
    return _small({"sea.systems.0.spectrum": {"hs": 4, **keys}})


def _with_spreading(**keys: Any) -> dict[str, Any]:
    return _small({"sea.systems.0.spreading": keys})


_FIELDS = {"fields": ["velocity", "acceleration", "pressure", "slope"], "grid.z": [-20]}
_SEA, _KINEMATICS = _small(), _small(_FIELDS)
_ORDER_2 = _small(_FIELDS | {"sea.order": 2})
_CHOLESKY = _small({"method": {"kind": "cholesky", "min_waves": 200}})
_TWO_POINTS = [{"name": "a", "x": 0, "y": 0}, {"name": "b", "x": 10, "y": 4}]
_FILTER = storm(1, 256, {"method": "filter", "grid": None, "points": _TWO_POINTS})
_SWEEP = _small({"cases": {"sweep": {"hs": [2, 4]}}})

_WIND = {"speed": 1.5, "to_direction": 220, "profile": "wind"}
_CURRENT = _small(_FIELDS | {"sea.current": _WIND})
_REGULAR = _small(
    {
        "method": "plane-waves",
        "sea.systems": [{"spectrum": {"kind": "regular", "height": 2, "period": 8, "phase": 40}}],
    }
)


class Bug(NamedTuple):
    """A change to the source of one function, and a recipe whose values it spoils."""

    function: Any  # or a property
    right: str
    wrong: str
    recipe: dict[str, Any] = _SEA


_TWICE_THE_ENERGY = Bug(sea._build_system, "hs / 4) ** 2", "hs) ** 2 / 8")
_LATER_PEAK = Bug(families.unit_spectrum, "= section.period", "= 'tp', 1.02 * section.period[1]")
_GOING_TO = Bug(spreading.heading_of, "270.0", "90.0")
_DEEP_WATER = Bug(water.wavenumber, "math.isinf(depth)", "True")
_W_UPSIDE_DOWN = Bug(kinematics.velocity_z, "-1j", "1j", _KINEMATICS)

# The check `recipe` is meant to catch all of these.
BUGS = {
    "Hs: twice the energy": _TWICE_THE_ENERGY,
    "Hs: 1% too high": Bug(sea._build_system, "hs / 4)", "hs / 3.96)"),
    "Hs: twice the energy, cholesky": _TWICE_THE_ENERGY._replace(recipe=_CHOLESKY),
    "Hs: twice the energy, filter": _TWICE_THE_ENERGY._replace(recipe=_FILTER),
    "Hs: every case takes the first row": Bug(
        cases.Cases._build, "[name][index]", "[name][0]", _SWEEP
    ),
    "Hs: amplitudes lack the root of two": Bug(
        components.draw_waves, "2 * table.energy", "table.energy"
    ),
    "Hs: noise of the wrong variance": Bug(random.unit_noise, "-np.log", "-1.1 * np.log"),
    "period: 2% too long": _LATER_PEAK,
    "period: 2% too long, cholesky": _LATER_PEAK._replace(recipe=_CHOLESKY),
    "period: Tz taken for Tp": Bug(
        spectrum.Spectrum.period, 'name == "tp"', "True", _with_spectrum(kind="jonswap", tz=8)
    ),
    "shape: gamma is ignored": Bug(families._jonswap, "math.log(gamma)", "0"),
    "shape: TMA lacks the group speed": Bug(
        families._tma, "2 * group_ratio(k, depth)", "1", _with_spectrum(kind="tma", tp=10)
    ),
    "shape: Ochi-Hubble ignores its shape": Bug(
        families._ochi_hubble,
        "section.shape",
        "1",
        _with_spectrum(kind="ochi-hubble", tp=10, shape=3),
    ),
    "band: the default drops 2%": Bug(
        sea.Sea.default_band, "+ share", "+ 0.98", _small({"sea.band": None})
    ),
    "direction: going to": _GOING_TO,
    "direction: going to, cholesky": _GOING_TO._replace(recipe=_CHOLESKY),
    "direction: going to, filter": _GOING_TO._replace(recipe=_FILTER),
    "direction: anticlockwise": Bug(spreading.heading_of, "270.0 - from", "90.0 + from"),
    "direction: 1° off": Bug(spreading.heading_of, "270.0", "271.0"),
    "direction: sine for cosine": Bug(
        components.waves_on, "np.cos(heading), k * np.sin", "np.sin(heading), k * np.cos"
    ),
    "spread: s halved": Bug(spreading.parametric_spreading, "section.s)", "section.s / 2)"),
    "spread: sigma 10% too wide": Bug(
        spreading.parametric_spreading,
        "(section.sigma)",
        "(1.1 * section.sigma)",
        _with_spreading(kind="wrapped-normal", sigma=20),
    ),
    "spread: Mitsuyasu's exponent": Bug(
        spreading._mitsuyasu_s, "-2.5", "-2", _with_spreading(kind="mitsuyasu", s_max=25)
    ),
    "dispersion: always deep": _DEEP_WATER,
    "dispersion: always deep, cholesky": _DEEP_WATER._replace(recipe=_CHOLESKY),
    "dispersion: Eckart's estimate only": Bug(water.wavenumber, "_NEWTON_STEPS", "0"),
    "dispersion: gravity of 10": Bug(sea._water, "section.gravity", "10.0"),
    "grid: dx for dy": Bug(model._sites, "grid.dy", "grid.dx"),
    "grid: spacing 1% too wide": Bug(model._sites, "grid.dx", "1.01 * grid.dx"),
    "grid: heights above the bed": Bug(
        model._sites, "tuple(recipe.heights)", "tuple(-30 - z for z in recipe.heights)", _KINEMATICS
    ),
    "time: step 1% too long": Bug(
        lattice.lattice_of, "Lattice(length, step", "Lattice(length, 1.01 * step"
    ),
    "time: a ship sails anticlockwise": Bug(
        geometry.Course.velocity, "np.sin(angle)", "-np.sin(angle)", ENSEMBLES["moving point"][0]
    ),
    "kinematics: w upside down": _W_UPSIDE_DOWN,
    "kinematics: w upside down, order 2": _W_UPSIDE_DOWN._replace(recipe=_ORDER_2),
    "kinematics: v takes kx": Bug(kinematics.velocity_y, "modes.ky", "modes.kx", _KINEMATICS),
    "kinematics: the bed is ignored": Bug(
        kinematics._depth_profiles, "math.isinf(depth)", "True", _KINEMATICS
    ),
    "kinematics: decay twice as fast": Bug(
        kinematics._depth_profiles, "exp(k * z)", "exp(2 * k * z)", _KINEMATICS
    ),
    "kinematics: fresh water's pressure": Bug(
        kinematics.potential_pressure, "water.density", "1000", _KINEMATICS
    ),
    "kinematics: slope of the wrong sign": Bug(kinematics.slope_x, "1j", "-1j", _KINEMATICS),
    "kinematics: Wheeler without the depth": Bug(
        wheeler.stretched_height,
        "math.isinf(depth)",
        "True",
        _small(_FIELDS | {"sea.stretching": "wheeler"}),
    ),
    "kinematics: extrapolation is vertical": Bug(
        kinematics._depth_profiles,
        "1 + k * z * tanh",
        "1 + 0 * tanh",
        _small(_FIELDS | {"sea.stretching": "extrapolation", "grid.z": [0.2]}),
    ),
    "current: coming from": Bug(current.surface_velocity, "90 - ", "270 - ", _CURRENT),
    "current: no Doppler shift": Bug(
        water.Water.shifts_waves, "bool(self.doppler)", "False", _CURRENT
    ),
    "current: waves feel the surface": Bug(
        current._wind_mean, "1 - fall", "1 - 0 * fall", _CURRENT
    ),
    "current: the profile is upside down": Bug(
        current.velocity_at, "maximum(1 + z", "maximum(1 - z", _CURRENT
    ),
    "current: the fixed frequency in amplitudes": Bug(
        water.Water.intrinsic, "not self.shifts_waves", "True", _CURRENT
    ),
    "shape: Torsethaugen's second peak": Bug(
        families._torsethaugen_peaks,
        "developed + 2",
        "developed + 1",
        _with_spectrum(kind="torsethaugen", tp=8),
    ),
    "shape: DNV's gamma": Bug(
        families.dnv_gamma, "1.15", "1.1", _with_spectrum(kind="jonswap", tp=8, gamma="dnv")
    ),
    "regular: the phase is negated": Bug(
        components.given_waves, "1j * phase", "-1j * phase", _REGULAR
    ),
}

# A run has no second statement of these formulas. The project's tests guard them.
_MOORED = ENSEMBLES["responses"][0]
BEYOND_VALIDATION = {
    "order 2: a cutoff that is too low": Bug(
        sea.Sea.default_cutoff, "2 * self.water", "self.water", _ORDER_2
    ),
    "responses: the RAO's phase is negated": Bug(volterra.rao_response, ".conj()", "", _MOORED),
    "responses: twice the damping": Bug(
        volterra.oscillator_response, "1j * section", "2j * section", _MOORED
    ),
}


@contextmanager
def planted(bug: Bug) -> Iterator[None]:
    """Swap a function's code, so that every module that has imported it meets the bug."""
    function: Callable[..., Any] = getattr(bug.function, "fget", bug.function)
    source = textwrap.dedent(inspect.getsource(function))
    source = source.removeprefix("@property\n").removeprefix("@cached_property\n")
    if bug.right not in source:
        raise LookupError(f"{function.__qualname__} no longer holds {bug.right!r}")
    scope = dict(function.__globals__)
    exec(source.replace(bug.right, bug.wrong), scope)
    original, function.__code__ = function.__code__, scope[function.__name__].__code__
    _forget_tables()
    try:
        yield
    finally:
        function.__code__ = original
        _forget_tables()


def _forget_tables() -> None:
    """Drop cached tables, which would hide a bug or outlive it."""
    doppler._felt_table.cache_clear()
    doppler._sector_edges.cache_clear()


def failed_checks(recipe: dict[str, Any]) -> set[str]:
    """Make and validate an ensemble, and return the names of the checks that fail."""
    ensemble = load_ensemble(recipe)
    verdict = validate_arrays(ensemble, realize_whole(ensemble, lay_out(ensemble)))
    return {check.name for check in verdict.failed}


def main(word: str = "") -> None:
    for name, bug in (BUGS | BEYOND_VALIDATION).items():
        if word in name:
            with planted(bug):
                failed = ", ".join(sorted(failed_checks(bug.recipe)))
            print(f"{name:42} {f'caught by {failed}' if failed else 'missed'}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
