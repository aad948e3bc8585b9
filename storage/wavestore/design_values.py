"""`wavestore.extremes`: from the sums that validation kept, or else from the stored blocks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, get_args

import numpy as np

from wavestore import opening
from wavestore.arguments import Place, grid_node, point_names, several
from wavestore.blocks import read_block
from wavestore.lifecycle import CURVES
from wavestore.location import StoreUrl, locate
from wavestore.npz import decode_arrays
from wavestore.store import Store
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.maxima.figures import ExtremeFigures, extreme_figures
from wavetasks.maxima.records import PROBABILITIES, Maxima, Measure
from wavetasks.maxima.sums import (
    Spot,
    Track,
    TrackSums,
    sums_from_arrays,
    sums_in_block,
    usual_spots,
)
from wavetasks.recipe.fields import expand_groups
from wavetasks.text import suggestion
from wavetasks.validation.survey import DamagedBlock

_MOST_MAXIMA = 20_000_000  # chosen
_LONGEST_RETURN_PERIOD = 1e6  # years; chosen


def extremes(
    store: StoreUrl,
    *,
    field: str | Iterable[str] | None = None,
    point: Place | Iterable[Place] | None = None,
    of: Measure = "highest",
    probability: float | Iterable[float] | None = None,
    return_period: float | Iterable[float] | None = None,
    storage_options: Mapping[str, str] | None = None,
) -> ExtremeFigures:
    """Return each member's maximum and the design values that follow, as `wavetasks extremes` does.

    Args:
        store: A folder, or an s3://, gs:// or az:// URL.
        field: A variable, or several. By default the elevation and every response.
        point: The name of a point or channel, a node of the grid as (x, y) in m, or several. By
            default each point is taken, or on a grid the largest value anywhere.
        of: "highest", "magnitude" for either sign, or "lowest" for the negated values.
        probability: The fractiles to give, between 0 and 1. By default 0.1, 0.5 and 0.9.
        return_period: In years, for cases with weights. By default 1 and 100.
        storage_options: obstore's settings for a bucket, beyond those in the environment.

    Returns:
        The dict that `wavetasks extremes --json` prints, with `results`, `long_term` and `notes`.
        It shows as a table.

    Raises:
        InputError: The store is unpublished or damaged, or lacks what was chosen.

    Example:
        >>> crests = wavestore.extremes("out/storm.zarr", point=(40, 8), probability=0.5)
        >>> median = crests["results"][0]["quantiles"][0]["value"]
    """
    if of not in get_args(Measure):
        raise InputError(f"--of {of}: unknown. {suggestion(str(of), get_args(Measure))}.")
    probabilities = _numbers("probability", probability, 1, "0.9") or PROBABILITIES
    periods = _numbers("return-period", return_period, _LONGEST_RETURN_PERIOD, "100")
    opened = opening.published_store(locate(store, storage_options))
    ensemble = opened.ensemble
    tracks = _tracks(ensemble, [str(name) for name in several("field", field)], point_names(point))
    sums = _kept_sums(opened)
    sums |= _read_sums(opened, [track for track in tracks if track not in sums])
    steps = opened.layout.steps
    maxima = [Maxima(ensemble, each, sums[each], of, steps.get(each.name, 0.0)) for each in tracks]
    return extreme_figures(ensemble, maxima, probabilities, periods)


def _numbers(flag: str, given: Any, above: float, example: str) -> list[float]:
    values = several(flag, given)
    for value in values:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < above:
            raise InputError(
                f"--{flag} {value}: give a number above 0 and below {above:,.0f}, as in {example}."
            )
    return list(dict.fromkeys(map(float, values)))


def _tracks(ensemble: Ensemble, fields: Sequence[str], points: Sequence[str]) -> list[Track]:
    known = [name for name in ensemble.variables if usual_spots(ensemble, name)]
    names = dict.fromkeys(expand_groups(fields) or [known[0], *ensemble.recipe.responses_by_name])
    places = []
    for name in names:
        if name not in known:
            raise InputError(f"--field {name}: not in the store. {suggestion(name, known)}.")
        spots = [_spot(ensemble, name, word) for word in points] or usual_spots(ensemble, name)
        covered = [spot for spot in spots if ensemble.variables[name].covers(spot.column)]
        if fields and len(covered) < len(spots):
            comment = ensemble.variables[name].description.comment
            raise InputError(f"--field {name}: it is {comment}. Choose one of those points.")
        places += [(name, spot) for spot in dict.fromkeys(covered)]
    if (count := len(places) * len(ensemble.cases) * ensemble.recipe.members) > _MOST_MAXIMA:
        raise InputError(f"this would list {count:,} maxima. Choose with --field and --point.")
    return [Track(case, *place) for place in places for case in range(len(ensemble.cases))]


def _spot(ensemble: Ensemble, name: str, word: str) -> Spot:
    """Return the spot of a point's name, or on a grid that of "x,y" or "x,y,z"."""
    sites = ensemble.sites
    if sites.kind != "grid":
        if word not in sites.names:
            hint = suggestion(word, sites.names[:20])
            raise InputError(f"--point {word}: the store has no such {sites.kind}. {hint}.")
        return Spot(0, sites.names.index(word))
    axes = [sites.column_x, sites.row_y, np.array(sites.heights)]
    column, row, *level = grid_node(word, axes if sites.heights else axes[:2])
    return Spot(row, column, level[0] if level and ensemble.variables[name].submerged else -1)


def _kept_sums(store: Store) -> dict[Track, TrackSums]:
    """Return what validation kept, which is nothing for an older or a very large store."""
    with suppress(ValueError):
        curves = decode_arrays(store.location.get(CURVES) or b"")
        arrays = {key[7:]: rows for key, rows in curves.items() if key.startswith("maxima/")}
        if arrays and arrays["values"].shape[-1] == store.ensemble.recipe.members:
            return dict(sums_from_arrays(arrays))
    return {}


def _read_sums(store: Store, tracks: Sequence[Track]) -> dict[Track, TrackSums]:
    """Return the sums of some tracks, from the blocks that hold them, one at a time."""
    sums: dict[Track, TrackSums] = {}
    wanted: dict[tuple[int, str], list[Track]] = {}
    for track in tracks:
        wanted.setdefault(track[:2], []).append(track)
    spots = {track.spot for track in tracks}
    for block in range(store.layout.blocks if tracks else 0):
        region = store.layout.region(block)
        if not any(row < 0 or (row in region.y and column in region.x) for row, column, _ in spots):
            continue
        try:
            for layer, values in read_block(store, block):
                if not math.isfinite(values.sum(dtype=float)):
                    raise DamagedBlock("has holes")
                step = store.layout.steps.get(layer.name, 0.0)
                for case, stored in zip(region.case, values, strict=True):
                    for track in wanted.get((case, layer.name), ()):
                        part = sums_in_block(
                            store.ensemble, track.spot, region, layer, stored, step
                        )
                        if part:
                            sums[track] = sums[track] + part if track in sums else part
        except DamagedBlock as damage:
            raise InputError(
                f"{store.location.url}: block {block} {damage}. Run `wavetasks validate` on the "
                "store, and `wavetasks run` to repair it."
            ) from None
    return sums
