"""A downstream model: the largest wave load on a pile, over the members of an ensemble.

python examples/pile/morison.py STORE    for one store
python examples/pile/morison.py          for each ensemble named "pile" that is published
"""

import logging
import sys

import numpy as np
import xarray as xr

import waveflows  # before Prefect, so that its analytics stay off
import wavestore

# isort: split
from prefect import flow, task
from prefect.artifacts import create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect_dask import DaskTaskRunner
from scipy import stats

logging.getLogger("distributed").setLevel(logging.WARNING)  # or its chatter buries the result

DENSITY = 1025.0
LOOPBACK = {
    "n_workers": 2,
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",  # given None, Dask serves HTTP on every interface
    "silence_logs": logging.WARNING,
}


def base_shear(sea: xr.Dataset, diameter: float, drag: float, inertia: float) -> np.ndarray:
    """Morison's force in N at each time, from one member's levels at one place.

    The levels must run from the bed to above the highest crest.
    """
    sea = sea.sortby("z").transpose("time", "z")
    z, surface = sea.z.values, sea.elevation.values[:, None]
    if surface.max() > z[-1]:
        raise ValueError(f"a crest of {surface.max():.1f} m passes the top level; add to grid.z")
    velocity, acceleration = sea.u.values + 1j * sea.v.values, sea.ax.values + 1j * sea.ay.values
    per_metre = DENSITY * diameter * (drag / 2 * np.abs(velocity) * velocity)
    per_metre += DENSITY * inertia * np.pi / 4 * diameter**2 * acceleration
    # Between two levels the load is their mean, or that of the lower if the upper is dry.
    lower, upper_wet = per_metre[:, :-1], sea.wet.values[:, 1:] > 0
    mean = np.where(upper_wet, (lower + per_metre[:, 1:]) / 2, lower)
    return np.abs((mean * np.clip(surface - z[:-1], 0, np.diff(z))).sum(axis=1))


@task(cache_policy=NO_CACHE, persist_result=False)
def largest_loads(url: str, case: int, members: list[int], pile: tuple) -> list[float]:
    sea = wavestore.open(url).isel(case=case, y=0, x=0)
    each = (sea.isel(member=member).load(scheduler="synchronous") for member in members)
    return [float(base_shear(member, *pile).max()) for member in each]


def distribution(largest: np.ndarray) -> list[dict]:
    """Quantiles of a Gumbel fit, with 95% intervals from samples of the fit itself."""

    def moments(values: np.ndarray) -> tuple:
        scale = values.std(axis=-1, ddof=1) * 6**0.5 / np.pi
        return values.mean(axis=-1) - np.euler_gamma * scale, scale

    mode, scale = moments(largest)
    unit_mode, unit_scale = moments(np.random.default_rng(0).gumbel(size=(20_000, len(largest))))
    rows = []
    for share in (0.1, 0.5, 0.9):
        reduced = stats.gumbel_r.ppf(share)
        low, high = np.quantile((reduced - unit_mode) / unit_scale, [0.025, 0.975])
        loads = (float(mode + scale * each) / 1000 for each in (reduced, low, high))
        rows.append({"quantile": share, **dict(zip(("kN", "low", "high"), loads, strict=True))})
    return rows


@flow(task_runner=DaskTaskRunner(cluster_kwargs=LOOPBACK), log_prints=True)
def pile_loads(
    url: str, case: int = 0, diameter: float = 2.0, drag: float = 1.0, inertia: float = 2.0
) -> list[dict]:
    members = np.arange(wavestore.open(url).sizes["member"])
    if len(members) < 3:
        raise ValueError("a distribution takes three members or more")
    # With no URL in its settings, every worker would start a Prefect server of its own.
    with temporary_settings({PREFECT_API_URL: str(get_client().api_url)}):
        futures = [
            largest_loads.submit(url, case, batch.tolist(), (diameter, drag, inertia))
            for batch in np.array_split(members, min(len(members), 2 + len(members) // 50))
        ]
    rows = distribution(np.concatenate([future.result() for future in futures]))
    create_table_artifact(rows, "pile-loads", "The largest load in a record, with 95% intervals")
    for row in rows:
        print("{quantile:.0%} stay below {kN:,.0f} kN ({low:,.0f} to {high:,.0f})".format(**row))
    return rows


if __name__ == "__main__":
    if sys.argv[1:]:
        pile_loads(sys.argv[1])
    else:
        pile_loads.serve("on-pile", triggers=[waveflows.on_published("pile")])
