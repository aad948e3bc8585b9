"""How often validation fails correct data: `python -m benchmarks.false_alarms [SEEDS] [WORD]`.

WORD picks the ensembles whose name holds it.
"""

import sys
from collections import Counter
from pathlib import Path

from benchmarks import planted
from benchmarks.random_recipes import random_recipe
from benchmarks.setting import storm
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.errors import InputError
from wavetasks.planning.feasibility import check_feasible
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.validation.judgement import validate_arrays

_POINTS = {"grid": None, "points": [{"name": str(x), "x": x, "y": 0} for x in (0, 10, 40)]}
_HARMONICS = {"kind": "harmonics", "components": 50}
_MOORED = Path(__file__).parent.parent / "examples/moored.yaml"

ENSEMBLES = {
    "32 members of 1 h": storm(8, 7200, {"members": 32}),
    "the same, fixed amplitudes": storm(8, 7200, {"members": 32, "sea.amplitudes": "fixed"}),
    "the same, cholesky": storm(4, 7200, {"members": 32, "method": "cholesky"}),
    "1 member of 10 min": storm(8, 1200),
    "8 clips of 64 x 64 x 16": storm(64, 16, {"members": 8}),
    "order 2, 32 members of 1 h": storm(2, 7200, {"members": 32, "sea.order": 2}),
    "order 2, 1,000 members of 1 h": storm(1, 7200, {"members": 1000, "sea.order": 2}),
    "filter, 3 points, 32 members": storm(1, 7200, {"members": 32, "method": "filter", **_POINTS}),
    "50 harmonics, the same": storm(1, 7200, {"members": 32, "method": _HARMONICS, **_POINTS}),
    "slow drift, 32 members": load_recipe(_MOORED, ["members=32"]).model_dump(),
    **{f"for faults: {name}": recipe for name, (recipe, _) in planted.ENSEMBLES.items()},
    "a random recipe for each seed": {},
}


def main(seeds: str = "300", word: str = "") -> None:
    for name, recipe in ENSEMBLES.items():
        if word not in name:
            continue
        alarms: Counter[str] = Counter()
        closest, refused = 0.0, 0
        for seed in range(int(seeds)):
            ensemble = load_ensemble((recipe or random_recipe(seed)) | {"seed": seed})
            try:
                check_feasible(ensemble)
            except InputError:
                refused += 1
                continue
            verdict = validate_arrays(ensemble, realize_whole(ensemble, lay_out(ensemble)))
            alarms.update(check.name for check in verdict.failed[:1])
            closest = max(closest, *(check.strain for check in verdict.checks))
        print(
            f"{name:36} {alarms.total()} of {int(seeds) - refused} failed {dict(alarms) or ''}; "
            f"the closest check used {closest:.0%} of its limit",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
