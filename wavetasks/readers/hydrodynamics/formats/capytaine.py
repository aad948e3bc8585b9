"""Capytaine's netCDF files: excitation forces, and motions if a variable RAO was added.

Its values multiply exp(-i omega t), so a positive phase is a lag. Its directions are in radians.
"""

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import ROOT_GROUP, as_text, is_netcdf, load_dataset, open_netcdf
from wavetasks.readers.hydrodynamics.axes import MAX_RADIANS, heading_in_degrees, labelled_frequency
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.motions import choose_motion
from wavetasks.readers.hydrodynamics.scaling import note_conditions, note_forces
from wavetasks.readers.vocabulary.responses import RAO, is_rotation, mode_number, si_unit
from wavetasks.readers.vocabulary.units import parse_unit

_DOF_DIMENSIONS = ("influenced_dof", "radiating_dof")
_DIRECTION = "wave_direction"
_FROUDE_KRYLOV = "Froude_Krylov_force"
_FORCE_PARTS = ("diffraction_force", _FROUDE_KRYLOV)
# A file may be over any of these, and has the others as further coordinates.
_FREQUENCIES = {"omega": "rad/s", "freq": "hz", "period": "period"}
_CONDITIONS = {"rho": "density", "g": "gravity", "water_depth": "depth", "forward_speed": "speed"}
# These describe the body or the solver, and do not bear on the meaning of forces or motions.
_UNRELATED = {
    "added_mass",
    "radiation_damping",
    "hydrostatic_stiffness",
    "inertia_matrix",
    "mass",
    "center_of_buoyancy",
    "draught",
    "disp_mass",
    "diffraction_result",
    "kochin",
    "kochin_diffraction",
    "kochin_radiation",
    "nb_faces",
    "quadrature_method",
}
# The share of the horizontal Froude-Krylov force that a coarse mesh may put across the waves.
_MAX_CROSS_FORCE = 0.05


def _fits(request: Request) -> bool:
    """Return whether a file is Capytaine's. Refuse any other netCDF file."""
    if not is_netcdf(request.path):
        return False
    with open_netcdf(request.path) as groups:
        if set(_DOF_DIMENSIONS) & set(groups[ROOT_GROUP].variables):
            return True
    raise request.error(
        "a netCDF file, but not Capytaine's, which has the dimension influenced_dof. Save the "
        "transfer function as a table."
    )


def _read(request: Request) -> Rows:
    """Return the rows of one degree of freedom."""
    request.reading.format = "Capytaine file"
    with open_netcdf(request.path) as groups:
        whole = groups[ROOT_GROUP]
        names = _variable_names(request, whole)
        wanted = {*names, _FROUDE_KRYLOV, *_CONDITIONS, *_FREQUENCIES}
        dataset = load_dataset(whole.drop_vars(set(whole.data_vars) - wanted), request.path)
    if str(dataset.attrs.get("incoming_waves_convention", "nemoh")).lower() != "nemoh":
        raise request.error("its incoming_waves_convention is not Nemoh. Solve with the default.")
    try:
        return _rows_of(request, _for_the_sea(request, dataset), names)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError) as error:
        raise request.error(
            f"not laid out as Capytaine writes its files ({error!s:.120}). Save it with "
            "capytaine.export_dataset."
        ) from None


def _variable_names(request: Request, dataset: xr.Dataset) -> tuple[str, ...]:
    """Return the variables whose sum is the response, and record those that are not known."""
    names = set(map(str, dataset.data_vars))
    offered: dict[str, tuple[str, ...]] = {}
    if raos := sorted(name for name in names if RAO.is_called(name)):
        offered["motions"] = (raos[0],)
    if "excitation_force" in names:
        offered["forces"] = ("excitation_force",)
    elif names.issuperset(_FORCE_PARTS):
        offered["forces"] = _FORCE_PARTS
    known = {*raos[:1], "excitation_force", *_FORCE_PARTS, *_UNRELATED, *_CONDITIONS, *_FREQUENCIES}
    request.reading.leave_out(*sorted(names - known))
    request.reading.facts["content"] = ", ".join(offered)

    content: str | None = request.section.content
    if content is None and len(offered) > 1:
        unit = si_unit(request.section.units or "")
        content = "forces" if unit and unit[0] in ("N", "N m") else "motions"
        if not unit:
            request.reading.assume("its motions are read. Set content: motions or forces.")
    content = content or next(iter(offered), "forces")
    if content not in offered:
        raise request.error(
            f"this Capytaine file has no {content}. Forces need the diffraction problems, and "
            "motions a variable RAO from capytaine.post_pro.rao."
        )
    if content == "forces":
        note_forces(request)
    return offered[content]


def _for_the_sea(request: Request, dataset: xr.Dataset) -> xr.Dataset:
    """Return the results for one water and speed. Of several, those of the sea are chosen."""
    conditions = {}
    for name, condition in _CONDITIONS.items():
        if name not in dataset.variables:
            continue
        if name in dataset.dims:
            values = dataset[name].values
            matches = np.isclose(values, getattr(request.water, condition, 0), rtol=1e-3)
            if len(values) != 1 and request.sea and not matches.any():
                raise request.error(
                    f"it has results for several values of {name}, and none is the sea's. Select "
                    "one and save it."
                )
            dataset = dataset.isel({name: int(matches.argmax())})
        conditions[condition] = float(dataset[name].values.item())
    note_conditions(request, conditions)
    return dataset


def _rows_of(request: Request, dataset: xr.Dataset, names: tuple[str, ...]) -> Rows:
    """Return the rows of the sum of some variables, at the frequencies that were solved."""
    axis = next((name for name in _FREQUENCIES if name in dataset.variables), "omega")
    parts = [_complex_values(request, dataset, name, axis) for name in names]
    motion = choose_motion(request, list(parts[0]))
    values = np.sum([part[motion] for part in parts], axis=0)

    nodes = np.atleast_1d(dataset[axis].values).astype(float)
    in_range = np.isfinite(nodes) & (nodes > 0)
    solved = in_range & np.isfinite(values).all(axis=1)
    if not solved.any():
        raise request.error(f"it has no values for {motion}. Solve the problems again.")
    if unsolved := [f"{node:g}" for node in nodes[in_range & ~solved]]:
        request.reading.leave_out(f"{axis} {', '.join(unsolved)}, where values are missing")
    unit = parse_unit(str(dataset[axis].attrs.get("units", "hz" if axis == "freq" else "")))
    freq = labelled_frequency(request, nodes[solved], axis, unit, axis)
    heading = _headings(request, dataset, axis)

    mode = mode_number(motion.rpartition("__")[2])  # Several bodies have names as in hull__Heave.
    unit = _unit(mode, is_motion=RAO.is_called(names[0]))
    request.reading.used |= dict.fromkeys(names, f"RAO ({unit or 'no unit'}) of {motion}")
    freq, heading = (grid.ravel() for grid in np.meshgrid(freq, heading, indexing="ij"))
    return Rows({RAO: values[solved].ravel()}, (freq,), (heading,), unit, mode, phase="lag")


def _unit(mode: int | None, *, is_motion: bool) -> str:
    """Return the unit of a mode's motion or force, or "" for a mode of the user's own."""
    if mode is None:
        return ""
    translation, rotation = ("m/m", "rad/m") if is_motion else ("N/m", "N m/m")
    return rotation if is_rotation(mode) else translation


def _complex_values(
    request: Request, dataset: xr.Dataset, name: str, axis: str
) -> dict[str, Array]:
    """Return a variable's values of the shape (frequency, direction), by degree of freedom."""
    variable = dataset[name]
    if "complex" in variable.dims:
        variable = variable.assign_coords(complex=list(map(as_text, variable["complex"].values)))
        variable = variable.sel(complex="re") + 1j * variable.sel(complex="im")
    elif variable.dtype.kind != "c":
        raise request.error(
            f"{name} has no dimension 'complex', so it lacks phases. Save both parts."
        )
    dof = next((each for each in _DOF_DIMENSIONS if each in variable.dims), None)
    dof = dof or next(
        (each for each in _DOF_DIMENSIONS if each in variable.coords), "influenced_dof"
    )
    order = [dof, *(dataset[axis].dims or [axis]), _DIRECTION]
    for dimension in order:
        if dimension not in variable.dims:
            variable = variable.expand_dims(dimension)
    others = [dimension for dimension in variable.dims if dimension not in order]
    if several := [dimension for dimension in others if variable.sizes[dimension] != 1]:
        raise request.error(f"{name} has several values of {several[0]}. Select one and save it.")
    variable = variable.squeeze(others).transpose(*order)
    if not variable.size:
        raise request.error(f"{name} is empty. Solve the problems again.")
    return dict(zip(map(as_text, variable[dof].values), variable.values, strict=True))


def _headings(request: Request, dataset: xr.Dataset, axis: str) -> Floats:
    """Return the directions in degrees.

    Numbers beyond 2π are degrees that were written after solving, or degrees that Capytaine was
    given by mistake and solved as radians. The Froude-Krylov force tells which.
    """
    values = np.atleast_1d(dataset[_DIRECTION].values).astype(float)
    stated = parse_unit(str(dataset[_DIRECTION].attrs.get("units", "")))
    chosen, largest = request.section.heading_unit, np.abs(values).max()
    if largest <= MAX_RADIANS:
        return heading_in_degrees(request, values, stated or chosen or "rad", _DIRECTION)
    doubt = f"{_DIRECTION} reaches {largest:g}, but Capytaine takes radians"
    solved_in = _unit_of_solution(request, dataset, axis, values)
    unit = chosen or solved_in or ("deg" if stated == "deg" else None)
    if unit is None:
        raise request.error(f"{doubt}. Set heading_unit: deg or rad.")
    if solved_in and solved_in != unit:
        raise request.error(
            f"{doubt}. Its forces show that the numbers are {solved_in}, but heading_unit is "
            f"{unit}. Remove that key, or solve again with radians."
        )
    if unit == "rad" and not chosen:
        request.reading.assume(
            f"{doubt}, and its forces show that it solved them as such: {largest:g} is the heading "
            f"{np.degrees(largest) % 360:.1f}°. Solve again with radians, or set heading_unit: rad."
        )
    return heading_in_degrees(request, values, unit, _DIRECTION) % 360


def _unit_of_solution(
    request: Request, dataset: xr.Dataset, axis: str, directions: Floats
) -> str | None:
    """Return the unit in which the directions fit the Froude-Krylov force, if just one does.

    On any floating body, the horizontal part of that force lies along the waves.
    """
    if _FROUDE_KRYLOV not in dataset:
        return None
    forces = _complex_values(request, dataset, _FROUDE_KRYLOV, axis)
    by_mode = {mode_number(motion): np.nan_to_num(force) for motion, force in forces.items()}
    if not {1, 2} <= by_mode.keys():
        return None
    surge, sway = by_mode[1], by_mode[2]
    limit = _MAX_CROSS_FORCE * np.linalg.norm([surge, sway])
    fitting = [
        unit
        for unit, angle in (("rad", directions), ("deg", np.radians(directions)))
        if np.linalg.norm(sway * np.cos(angle) - surge * np.sin(angle)) < limit
    ]
    return fitting[0] if len(fitting) == 1 else None


FORMAT = Format(_fits, _read)
