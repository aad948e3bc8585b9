"""How many planted faults validation catches: `python -m benchmarks.faults [WORD]`.

WORD picks the ensembles whose name holds it. Faults are planted before any checksum is taken.
"""

import itertools
import sys
from collections.abc import Iterable, Iterator

from benchmarks.planted import ENSEMBLES, FAULTS, plant
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble
from wavetasks.validation.judgement import validate_arrays


def outcomes(name: str, faults: Iterable[str] = FAULTS) -> Iterator[tuple[str, str, set[str]]]:
    """Yield each layer and each fault that can be planted in it, with the checks that failed."""
    recipe, keys = ENSEMBLES[name]
    ensemble = load_ensemble(recipe)
    layout = lay_out(ensemble)
    layers = realize_whole(ensemble, layout)
    for key, fault in itertools.product(keys, faults):
        step = layout.steps.get(key.partition("[")[0], 0.0)
        if (spoilt := plant(fault, layers[key], layout, step)) is not None:
            verdict = validate_arrays(ensemble, layers | {key: spoilt})
            yield key, fault, {check.name for check in verdict.failed}


def main(word: str = "") -> None:
    for name in ENSEMBLES:
        if word in name:
            results = list(outcomes(name))
            missed = [f"{key}: {fault}" for key, fault, failed in results if "exact" not in failed]
            by_others = sum(bool(failed - {"exact"}) for _, _, failed in results)
            print(
                f"{name:20} of {len(results)} faults, exact caught {len(results) - len(missed)} "
                f"and the other checks {by_others}",
                *missed,
                sep="\n  missed ",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
