"""Whether an ensemble is an earlier one with more members or cases, and the plan for adding them.

A member's values follow from the seed, its case and its own two indices. A case's frequencies and
kernel follow from that case and from keys that all cases share. Only the step of packing depends on
the other cases.
"""

from dataclasses import replace

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.model import Ensemble
from wavetasks.methods.model import band_count
from wavetasks.planning.packing import packing_steps
from wavetasks.planning.plan import Plan, check_limits
from wavetasks.recipe.identity import canonical_text, differences
from wavetasks.recipe.parameters import parameters_of, varied

_GROWING_KEYS = ("members", "cases")
_SHOWN_KEYS = 5  # chosen


def extended_plan(earlier: Plan, ensemble: Ensemble) -> Plan:
    """Return the plan of a larger ensemble that keeps the chunks and blocks of an earlier one.

    Raises:
        InputError: The result is beyond the limits of size or memory.
    """
    plan = Plan(ensemble, replace(earlier.layout, shape=ensemble.whole.shape))
    check_limits(plan)
    return plan


def obstacle(earlier: Plan, ensemble: Ensemble) -> str | None:
    """Return why an ensemble is not the earlier one with more added, or None if it is."""
    old = earlier.ensemble
    changed = differences(old.recipe, ensemble.recipe)
    if fixed := [key for key in changed if key.partition(".")[0] not in _GROWING_KEYS]:
        keys = ", ".join(fixed[:_SHOWN_KEYS])
        return f"the recipe differs in {keys}, and only members and cases may"
    for name, before, after in zip(("cases", "members"), old.whole, ensemble.whole, strict=False):
        if len(after) < len(before):
            return f"it has {len(before):,} {name}, and the recipe has only {len(after):,}"
    if fault := _changed_cases(old, ensemble) or _changed_inputs(old, ensemble):
        return fault
    if ensemble.whole == old.whole:
        return "the recipe adds no member and no case"
    return _changed_layout(earlier, ensemble)


def _changed_cases(old: Ensemble, new: Ensemble) -> str | None:
    before, after = old.inputs.cases, new.inputs.cases
    if after and not before:
        return None if _begins_with_its_sea(new) else "case 0 would no longer be the recipe's sea"
    if before.keys() != after.keys():
        names = ", ".join(after) or "nothing"
        return f"its cases vary {', '.join(before)}, and those of the recipe vary {names}"
    for name, column in before.items():
        for case, values in enumerate(zip(_plain(column), _plain(after[name]), strict=False)):
            if values[0] != values[1]:
                return (
                    f"the {name} of case {case} would change from {values[0]} to {values[1]}. "
                    "New cases must follow the old ones, so in a sweep only the first key can grow"
                )
    return None


def _plain(column: Array) -> list[str | float]:
    values: list[str | float] = column.tolist()
    return [canonical_text(each) if isinstance(each, str) else each for each in values]


def _begins_with_its_sea(ensemble: Ensemble) -> bool:
    """Return whether case 0 is the `sea` section as it stands."""
    sea, columns = ensemble.recipe.sea, ensemble.inputs.cases
    if sea is None or ensemble.inputs.records:
        return False
    values = {path: float(columns[name][0]) for name, path in parameters_of(sea) if name in columns}
    first = varied(sea.model_dump(exclude_defaults=True), values, "sea")
    return first.model_dump() == sea.model_dump()


def _changed_inputs(old: Ensemble, new: Ensemble) -> str | None:
    count = len(old.cases)
    if _input_digest(old.inputs, count) != _input_digest(new.inputs, count):
        return "the numbers that its members were made from have changed in an input file"
    return None


def _input_digest(inputs: Inputs, cases: int) -> str:
    """Return the digest of the inputs that the first `cases` rest on, without the case table."""
    arrays = {
        name: array for name, array in inputs.to_arrays().items() if not name.startswith("cases/")
    }
    for name in ("density", "depth", "moments", "shares"):
        if (key := f"records/{name}") in arrays:
            arrays[key] = np.asarray(arrays[key][:cases])
    return Inputs.from_arrays(inputs.spectra, arrays).digest()


def _changed_layout(earlier: Plan, ensemble: Ensemble) -> str | None:
    layout = earlier.layout
    for name, step in packing_steps(ensemble).items():
        if step != layout.steps[name]:
            return (
                f"the new cases would change the int16 step of {name} from "
                f"{layout.steps[name]:.3g} to {step:.3g}, and so every stored value. Add only "
                "cases that are no rougher than the old ones"
            )
    if band_count(ensemble, layout.bands) < layout.bands:
        return f"a new case has too few frequencies for the store's {layout.bands} bands"
    return None
