"""From the findings of all units to one verdict."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.maxima.sums import sums_as_arrays
from wavetasks.methods.model import Factor
from wavetasks.methods.registry import factors_on_demand, method_of
from wavetasks.numerics.indexing import as_slice
from wavetasks.planning.layout import Layout, lay_out
from wavetasks.planning.units import Units
from wavetasks.spectra.case import Case
from wavetasks.text import counted
from wavetasks.validation.checks.extremes import extreme_arrays
from wavetasks.validation.checks.moments import as_height
from wavetasks.validation.findings import CaseResult, Findings
from wavetasks.validation.limits import Outcome, skipped
from wavetasks.validation.survey import check_neg_log_alpha, survey
from wavetasks.validation.verdict import Verdict

# The order of the summary. Checks that are not named here follow those that are.
_LISTING_ORDER = (
    *("exact", "recipe", "linear start", "replay", "energy"),
    *("hs", "variance", "every record", "spectrum", "periods", "direction", "coherence", "phase"),
    *("covariance", "skewness", "kurtosis", "bispectrum", "asymmetry", "responses"),
    *("oscillators", "pile loads", "independence"),
)
_ALWAYS_LISTED = (
    "exact",
    "recipe",
    "every record",
    "spectrum",
    "skewness",
    "kurtosis",
    "independence",
)


def judge(
    ensemble: Ensemble,
    layout: Layout,
    parts: Iterable[Findings],
    other_faults: Sequence[str] = (),
    *,
    extra_outcomes: Iterable[Outcome] = (),
) -> Verdict:
    """Return the verdict. `other_faults` are what is wrong with a store outside its blocks."""
    findings = Findings(several_cases=len(ensemble.cases) > 1)
    for part in parts:
        findings.merge(part)
    if findings.blocks != layout.blocks:
        raise RuntimeError(f"{findings.blocks} blocks were examined, not {layout.blocks}")
    for outcome in extra_outcomes:
        findings.add_outcome(outcome)
    findings.close(check_neg_log_alpha(ensemble, layout))

    by_channel = method_of(ensemble).delivers(ensemble).by_channel and not ensemble.cases[0].is_flat
    expected = (*_ALWAYS_LISTED, "variance" if by_channel else "hs")
    outcomes = {name: skipped(name, "too little could be read") for name in expected}
    outcomes |= findings.outcomes
    names = [name for name in dict.fromkeys([*_LISTING_ORDER, *outcomes]) if name in outcomes]
    return Verdict(
        [
            _integrity(layout, findings.faults, other_faults),
            *(as_height(outcomes[n]) for n in names),
        ],
        sorted({*findings.faults, *findings.wrong_blocks}),
        ensemble.recipe.validation.false_alarm_rate,
        _curves(findings),
    )


def validate_arrays(ensemble: Ensemble, layers: Mapping[str, Array]) -> Verdict:
    """Return the verdict on whole layers in memory, by key; (case, member, time, y, x)."""
    layout = lay_out(ensemble)

    def read(block: int) -> list[tuple[Layer, Array]]:
        index = tuple(map(as_slice, layout.region(block)))
        return [(layer, layers[layer.key][index]) for layer in ensemble.layers]

    compute = factors_on_demand(ensemble, layout.bands)

    @lru_cache(maxsize=1)
    def factors(case: Case) -> list[Factor]:
        return list(compute(case))

    findings = survey(ensemble, layout, range(len(Units(layout))), read, factors)
    return judge(ensemble, layout, [findings])


def _integrity(layout: Layout, faults: dict[int, str], other_faults: Sequence[str]) -> Outcome:
    causes = list(other_faults)
    if faults:
        block = min(faults)
        members = layout.region(block).member
        whose = f"members {members[0]} to {members[-1]}" if members[1:] else f"member {members[0]}"
        causes.append(f"block {block} ({whose}) {faults[block]}")
    if len(faults) > 1:
        causes.append(f"{len(faults):,} of {layout.blocks:,} blocks are damaged")
    if causes:
        return Outcome("integrity", "failed", "; ".join(causes))
    return Outcome("integrity", "passed", f"{counted(layout.blocks, 'block')} read back whole")


def _curves(findings: Findings) -> dict[str, Array]:
    arrays = {
        f"{case}/{name}": values
        for case, curves in findings.curves.items()
        for name, values in curves.arrays().items()
    }
    for name, values in extreme_arrays(findings.extremes).items():
        arrays[f"extremes/{name}"] = values
    if not findings.faults:
        arrays |= {f"maxima/{key}": rows for key, rows in sums_as_arrays(findings.tracks).items()}
    if findings.several_cases and findings.results:
        cases = sorted(findings.results)
        arrays["cases/index"] = np.array(cases)
        for name in CaseResult._fields:
            column = [getattr(findings.results[case], name) for case in cases]
            arrays[f"cases/{name}"] = np.array(column)
    return arrays
