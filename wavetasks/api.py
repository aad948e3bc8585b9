"""Seas in memory and the analysis of records, with no Prefect, cluster or store."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import psutil
import xarray as xr

from wavetasks.analysis import record
from wavetasks.analysis.identification import save_tables
from wavetasks.dataset.in_memory import components_of, realize_dataset
from wavetasks.errors import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.planning.warnings import warnings_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.readings import collect_readings
from wavetasks.readers.recipe_file import RecipeSource
from wavetasks.readers.series.records import read_records
from wavetasks.report.figures import RecordFigures
from wavetasks.text import byte_size


def simulate(recipe: RecipeSource) -> xr.Dataset:
    """Return the ensemble of a recipe, with the same values as its store would hold.

    Nothing is validated. What `wavetasks plan` warns of in the sea is issued as a `UserWarning`.

    Args:
        recipe: The path of a YAML recipe, its content as a mapping, or a `Recipe`.

    Returns:
        `elevation` in metres along (case, member, time) and the sites, and any other fields.

    Raises:
        InputError: The recipe or one of its files cannot be used, or memory is too small.

    Example:
        >>> sea = wavetasks.simulate("examples/gauges.yaml")
        >>> hs = 4 * sea.elevation.std("time")
    """
    ensemble = load_ensemble(recipe)
    plan = make_plan(ensemble)
    records = ensemble.recipe.members * ensemble.sites.count
    needed = 4 * (plan.data_bytes // plan.value_bytes + records * plan.cost.held_per_record)
    if needed > (free := psutil.virtual_memory().available):
        raise InputError(
            f"the ensemble needs {byte_size(needed)} of memory, and {byte_size(free)} are free. "
            "Write it to a store with `wavetasks run`, or ask for fewer members."
        )
    for warning in warnings_of(ensemble):
        warnings.warn(warning, stacklevel=2)
    return realize_dataset(ensemble, plan.layout)


def components(recipe: RecipeSource, case: int = 0, member: int = 0) -> xr.Dataset:
    """Return the first-order waves of one member.

    Its first-order elevation is the sum of amplitude * cos(kx x + ky y - omega t + phase).

    Args:
        recipe: The path of a YAML recipe, its content as a mapping, or a `Recipe`.
        case: The index of the sea state.
        member: The index of the member.

    Returns:
        `omega` (rad/s), `kx` and `ky` (rad/m), `amplitude` (m) and `phase` (rad), along the
        dimension `component`.

    Raises:
        InputError: The recipe cannot be used, has no such case or member, or has a method whose
            members are not lists of waves.

    Example:
        >>> waves = wavetasks.components("examples/storm.yaml", member=2)
    """
    return components_of(load_ensemble(recipe), case, member)


def analyze(
    file: str | os.PathLike[str],
    *,
    depth: float | Literal["deep"] | None = None,
    rate: float | None = None,
    unit: str | None = None,
    channel: str | Sequence[str] | None = None,
    despike: bool = False,
    input: str | None = None,
    response: str | None = None,
    tables: str | os.PathLike[str] | None = None,
    output: str | os.PathLike[str] | None = None,
) -> RecordFigures:
    """Return the spectrum, moments, wave heights and bispectrum of a measured record.

    Args:
        file: A table, netCDF, MATLAB or npz file of time series.
        depth: The water depth in m, or "deep". It adds the second-order prediction.
        rate: The sample rate in Hz, for a file without times or with too coarse ones.
        unit: "m", "cm", "mm" or "ft", for the channels that have no unit in the file.
        channel: The name of a channel, or several. By default all are analysed.
        despike: Treat spikes as gaps.
        input: A channel of waves. With `response`, it adds the transfer functions between the two.
        response: The channel that those waves drive.
        tables: Save those functions for a recipe, as TABLES_rao.csv and TABLES_qtf.csv.
        output: Where to save the HTML report. It replaces an earlier report, and no other file.

    Returns:
        The dict that `wavetasks analyze --json` prints, with `channels`, `coherence` and
        `warnings`, and perhaps `identification`. It
        shows as a table, and its attribute `report` is the path of the report.

    Raises:
        InputError: The file holds no evenly sampled series, an argument does not suit it, or the
            report cannot be saved.

    Example:
        >>> figures = wavetasks.analyze("examples/data/gauges.csv", depth=15)
        >>> hs = {each["name"]: each["hs"] for each in figures["channels"]}
    """
    if isinstance(depth, str) and depth != "deep":
        raise InputError(f"the depth is {depth!r}. Give a positive number of metres, or 'deep'.")
    if (input is None) != (response is None) or (tables is not None and input is None):
        raise InputError("identification takes two channels. Give both --input and --response.")
    path = Path(file).expanduser()
    with collect_readings() as readings:
        records = read_records(path, rate=rate, unit=unit)
    names = [channel] if isinstance(channel, str) else channel or ()
    if names and input is not None and response is not None:
        names = [*names, input, response]
    metres = math.inf if depth == "deep" else depth
    analysis = record.analyze(records, names, metres, despike, readings[path])
    if input is not None and response is not None:
        analysis = analysis.with_identification(input, response)
    figures = RecordFigures(analysis.as_json())
    if tables is not None and analysis.identification:
        figures.tables = tuple(save_tables(analysis.identification, Path(tables).expanduser()))
    if output is not None:
        # Saves 0.4 s of start-up when no figures are drawn.
        from wavetasks.report.record import record_page
        from wavetasks.report.saving import save_page

        figures.report = save_page(record_page(analysis), Path(output).expanduser())
    return figures
