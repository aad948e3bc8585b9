"""The value that is exceeded once in a return period, from the maxima of weighted sea states."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.estimators.tails import return_level
from wavetasks.maxima.records import Maxima

YEAR = 365.25 * 86_400  # s
_WEIGHT_NAMES = ("probability", "weight", "count", "occurrences", "hours")
_ROUNDED_WHOLE = 1.05  # chosen: probabilities that add up to more are no shares of 1
_FAR_BEYOND = 100  # chosen: times as many records as were made
_MOST_IN_HIGHEST = 0.5  # chosen: the part of the exceedances from the highest sea state


def case_weights(ensemble: Ensemble) -> tuple[Floats, str] | None:
    """Return the share of all time that each case stands for, and a sentence on its source."""
    columns, cases = ensemble.inputs.cases, ensemble.recipe.cases
    name = next((name for name in _WEIGHT_NAMES if name in columns), None)
    if name is None:
        if not (cases and cases.records):
            return None
        count = len(ensemble.cases)
        return np.full(count, 1 / count), "Each record stands for an equal share of all time."
    weights = np.asarray(columns[name], float)
    if not (total := float(weights.sum())):
        return None
    if name == "probability" and total <= _ROUNDED_WHOLE:
        return weights / max(total, 1), (
            f"The probabilities cover {100 * min(total, 1):.4g}% of all time. Any other seas are "
            "taken to be harmless."
        )
    return weights / total, f"The cases are taken to cover all time, in proportion to their {name}."


def long_term(by_case: Sequence[Maxima], weights: Floats, years: float) -> dict[str, Any]:
    """Return one of the `long_term` values of `wavestore.extremes`. Each case must have a tail."""
    first, tails = by_case[0], [maxima.tail for maxima in by_case if maxima.tail]
    estimate, parts = return_level(tails, weights, years * YEAR / first.duration)
    low, high = first.limits
    limit = {"highest": high, "lowest": -low, "magnitude": max(high, -low)}[first.measure]
    events, seconds = np.array([maxima.limit_counts for maxima in by_case]).T
    limit_rate = float(weights @ (events / np.maximum(seconds, first.ensemble.sampling.step)))
    if limit_rate * years * YEAR >= 1 and first.measure == "magnitude":
        estimate = estimate._replace(value=limit, upper=limit)
    case = int(parts.argmax())
    exceedances = float(tails[case].exceedances(np.array(estimate.value)))
    return {
        "field": first.track.name,
        "point": first.point,
        "units": first.units,
        "of": first.measure,
        "years": years,
        **{key: min(value, limit) for key, value in estimate._asdict().items()},
        "shares": parts.tolist(),
        "records_between": 1 / exceedances if exceedances else None,
        "years_to_limit": 1 / (limit_rate * YEAR) if limit_rate else None,
    }


def long_term_notes(ensemble: Ensemble, result: dict[str, Any]) -> Iterator[str]:
    """Yield the reasons to doubt a long-term value."""
    subject = f"The {result['years']:g}-year value of {result['field']}"
    case = int(np.argmax(result["shares"]))
    if (result["records_between"] or 0) > _FAR_BEYOND * ensemble.recipe.members:
        yield (
            f"{subject} comes once in {result['records_between']:,.0f} records of case {case}, "
            "which gives most of it. It rests on the fitted tail; add members or rarer seas."
        )
    hs = ensemble.inputs.cases.get("hs")
    if hs is not None and np.ptp(hs) and (hs == hs.max()) @ result["shares"] > _MOST_IN_HIGHEST:
        yield f"{subject} comes mostly from the highest seas listed. Add higher, rarer ones."
    if result["years_to_limit"]:
        yield (
            f"{result['field']} reaches its limit about once in {result['years_to_limit']:.2g} "
            "years. That ends those records, and makes the fitted tail unreliable."
        )
