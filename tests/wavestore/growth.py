"""Extending stores in tests, and what readers must see meanwhile."""

import xarray as xr

import wavestore
from tests.support import recipe
from wavestore import lifecycle, pipeline
from wavestore.location import locate
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble


def small(members, heights=None, **changes):
    cases = {"cases": {"sweep": {"hs": heights}}} if heights else {}
    content = {"members": members, "duration": 64, "points": [(0, 0), (9, 4)], **cases}
    return recipe(**content | changes)


def begin_extension(content, url):
    plan = make_plan(load_ensemble(content))
    return lifecycle.begin(locate(url), plan, overwrite=False, extend=True)


def extend(content, url):
    """Does what `run --extend` does, without the report. Returns the verdict, if there was work."""
    store = begin_extension(content, url)
    if store.needs_work:
        return pipeline.run_stages(store, pipeline.run_serially, report=False)[1]
    return None


def seen(url):
    """The ensemble and its target spectra as plain xarray reads them, and as `wavestore` does."""
    plain = xr.open_zarr(url, chunks=None).load()
    xr.testing.assert_identical(wavestore.open(url, chunks=None), plain)
    return xr.merge([plain, xr.open_zarr(url, group="target", chunks=None).load()])


def assert_same(found, expected):
    xr.testing.assert_equal(found, expected)
    for name in ("recipe", "recipe_hash", "wavetasks_state", "water_depth"):
        assert found.attrs.get(name) == expected.attrs.get(name)
