"""Validating beside making: `python -m benchmarks.validation_cost [CASES]`.

Both run in this process on a local disk, and are timed in CPU seconds. The report is left out.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from benchmarks.setting import SECOND_ORDER, show_ratio, storm
from wavestore import lifecycle, pipeline
from wavestore.location import locate
from wavestore.stages import FACTOR, REALIZE, VALIDATE
from wavestore.store import open_store
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe

_BULK = Path(__file__).parent.parent / "examples/bulk.yaml"


def _seconds(recipe: dict[str, Any]) -> tuple[float, float]:
    """Return the time to validate an ensemble, and the time to make it."""
    with tempfile.TemporaryDirectory() as folder:
        store = lifecycle.begin(locate(folder), make_plan(load_ensemble(recipe)), overwrite=False)
        started = time.process_time()
        for stage in (FACTOR, REALIZE):
            list(pipeline.run_serially(stage, store, stage.pending(store)))
        made = time.process_time()
        _, verdict = pipeline.run_stages(
            open_store(folder), pipeline.run_serially, [VALIDATE], report=False
        )
        if not verdict.passed:
            raise SystemExit(f"validation failed: {verdict.failed}")
        return time.process_time() - made, made - started


def main(cases: str = "500") -> None:
    _seconds(storm(8, 600, SECOND_ORDER))  # loads the compiled kernels
    works = {
        f"{cases} cases of examples/bulk.yaml": load_recipe(
            _BULK, [f"cases.sample.count={cases}"]
        ).model_dump(),
        "8 members of 64 x 64 x 7,200": storm(64, 7200, {"members": 8}),
        "the same at order 2": storm(64, 7200, {"members": 8} | SECOND_ORDER),
    }
    for name, recipe in works.items():
        show_ratio(f"validating {name}", *_seconds(recipe), "making them")


if __name__ == "__main__":
    main(*sys.argv[1:])
