"""The cost of nonlinear responses, and theory beside them: `python -m benchmarks.responses`."""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.setting import best_seconds, show_ratio
from wavetasks import simulate
from wavetasks.dataset.in_memory import realize_whole
from wavetasks.ensemble.variables.model import Layer
from wavetasks.maxima.records import Maxima
from wavetasks.maxima.sums import Spot, Track, sums_in_block
from wavetasks.maxima.theory import median_maximum, theories_of
from wavetasks.planning.layout import lay_out
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe

_EXAMPLES = Path(__file__).parent.parent / "examples"
_HS, _LIMIT = "sea.systems.0.spectrum.hs", "responses.0.limit"
# By name: an example, its changes, and the variable.
_COMPARED = {
    "a linear crest": ("roll", ["responses=[]"], "elevation"),
    "slow drift": ("moored", ["members=200"], "offset"),
    "roll": ("roll", [], "roll"),
    "roll off resonance": ("roll", ["sea.systems.0.spectrum.tp=7"], "roll"),
    "roll to 0.5 rad": ("roll", [f"{_LIMIT}=0.5"], "roll"),
    "roll to a capsize": ("roll", [f"{_HS}=12", "sea.systems.0.spectrum.tp=11"], "roll"),
    "a monopile": ("monopile", ["cases=null", "members=100"], "moment"),
}


def _example(name: str, changes: list[str]) -> Any:
    return load_recipe(_EXAMPLES / f"{name}.yaml", changes)


def _compare(label: str, example: str, changes: list[str], name: str) -> None:
    ensemble, spot = load_ensemble(_example(example, changes)), Spot(0, 0)
    values = realize_whole(ensemble, lay_out(ensemble))[name][0]
    if sums := sums_in_block(ensemble, spot, ensemble.whole, Layer(name), values, 0):
        maxima = Maxima(ensemble, Track(0, name, spot), sums, "magnitude")
        events, seconds = maxima.limit_counts
        for theory in theories_of(maxima):
            median = median_maximum(theory, maxima) / np.median(maxima.values)
            line = f"deviation {theory.std / maxima.levels.std:.2f}, median maximum {median:.2f}"
            if events and theory.limit_time:
                line += f", time to the limit {theory.limit_time * events / seconds:.2g} ({events})"
            print(f"{label:20} {theory.name:22} over simulation: {line}", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    for example, changes in {"roll": ["members=1000"], "monopile": ["cases=null"]}.items():
        both = (_example(example, changes + more) for more in ([], ["responses=[]"]))
        ours, sea = best_seconds(*(partial(simulate, recipe) for recipe in both), rounds=3)
        show_ratio(f"{example}, {changes[0]}", ours, sea, "its sea alone")
    for label, case in _COMPARED.items():
        _compare(label, *case)


if __name__ == "__main__":
    main()
