"""What `wavestore.extremes` returns, and its tables for the terminal and the report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wavetasks.display import Digest, ReadableDict
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.estimators.fractiles import fewest_for_limits
from wavetasks.estimators.tails import FEWEST_MAXIMA
from wavetasks.maxima.long_term import case_weights, long_term, long_term_notes
from wavetasks.maxima.records import PROBABILITIES, Maxima
from wavetasks.text import counted, number_text, usual_units

Rows = list[list[str]]
_RETURN_PERIODS = (1.0, 100.0)  # years
_LISTED_CASES = 4  # chosen: of more, a table has only the one with the largest maxima


class ExtremeFigures(ReadableDict):
    """The extremes of an ensemble, as `wavetasks extremes --json` prints them."""

    def digest(self) -> Digest:
        """Return the fractiles, the times to a limit, the long-term values and the notes."""
        tables = [rows for _, rows in self.tables()]
        title = f"Maxima of {counted(self['members'], 'record')} of {self['duration']:,.10g} s"
        return Digest(f"{title}, with 95% limits in brackets", tables, self["notes"])

    def listed(self) -> list[dict[str, Any]]:
        """Return the results that tables show."""
        results: list[dict[str, Any]] = self["results"]
        if len({result["case"] for result in results}) <= _LISTED_CASES:
            return results
        ranked = sorted(results, key=lambda result: sum(result["maxima"]))
        worst = {(result["field"], result["point"]): result for result in ranked}
        return [worst[key] for key in dict.fromkeys((r["field"], r["point"]) for r in results)]

    def tables(self) -> Iterator[tuple[str, Rows]]:
        """Yield each table that has rows, with its title."""
        results = self.listed()
        for title, rows in (
            ("Fractiles of the maximum", [_fractile_row(result) for result in results]),
            ("Time to the limit", [_limit_row(result) for result in results if result["limit"]]),
            ("Long-term values", [_long_term_row(result) for result in self["long_term"]]),
        ):
            if not any(result["case"] for result in self["results"]):
                rows = [{key: cell for key, cell in row.items() if key != "case"} for row in rows]
            if rows:
                yield title, [list(rows[0]), *(list(row.values()) for row in rows)]


def extreme_figures(
    ensemble: Ensemble,
    maxima: Sequence[Maxima],
    probabilities: Sequence[float] = PROBABILITIES,
    return_periods: Sequence[float] | None = None,
) -> ExtremeFigures:
    """Return the statistics of some tracks, each of which must be there for every case in order.

    Raises:
        InputError: Return periods were given, and the ensemble cannot give long-term values.
    """
    notes, weights = list(_notes(ensemble, probabilities)), case_weights(ensemble)
    obstacle = _long_term_obstacle(ensemble, weights is not None)
    if return_periods and obstacle:
        raise InputError(f"--return-period: {obstacle}")
    by_track: dict[object, list[Maxima]] = {}
    for each in maxima:
        by_track.setdefault(each.track[1:], []).append(each)
    values = []
    if weights and obstacle:
        notes.append(f"There are no long-term values: {obstacle}")
    elif weights:
        notes.append(weights[1])
        for by_case in by_track.values():
            for years in return_periods or _RETURN_PERIODS:
                values.append(long_term(by_case, weights[0], years))
                notes += long_term_notes(ensemble, values[-1])
    if len(ensemble.cases) > _LISTED_CASES:
        notes.append("Tables show the case with the largest maxima. The JSON has every case.")
    return ExtremeFigures(
        members=ensemble.recipe.members,
        duration=ensemble.sampling.samples * ensemble.sampling.step,
        results=[each.as_json(probabilities) for each in maxima],
        long_term=values,
        notes=list(dict.fromkeys(notes)),
    )


def _long_term_obstacle(ensemble: Ensemble, has_weights: bool) -> str:
    recipe = ensemble.recipe
    if not has_weights:
        return "the cases have no weights. Give a table of cases with a column probability."
    if recipe.condition or recipe.has_given_waves:
        return "these members are no random samples of their seas. Use spectra, and no condition."
    if recipe.members < FEWEST_MAXIMA:
        return f"they take {FEWEST_MAXIMA} members or more. Add members."
    return ""


def _notes(ensemble: Ensemble, probabilities: Sequence[float]) -> Iterator[str]:
    recipe = ensemble.recipe
    if short := [each for each in probabilities if recipe.members < fewest_for_limits(each)]:
        needs = (f"{100 * each:g}% takes {fewest_for_limits(each):,}" for each in short)
        yield f"There are too few members for a fractile with both limits: {', '.join(needs)}."
    if recipe.condition:
        yield "Every member holds the design wave, so these are not the extremes of a random sea."
    if recipe.has_given_waves:
        yield "The waves are given, so these are not the extremes of a random sea."
    if recipe.sea and recipe.amplitudes == "fixed":
        yield "The amplitudes are fixed, which understates the scatter of the maxima."


def _number(value: float | None) -> str:
    return "?" if value is None else number_text(value)


def _with_limits(estimate: Mapping[str, Any]) -> str:
    value, lower, upper = (_number(estimate[key]) for key in ("value", "lower", "upper"))
    return "too few" if value == lower == upper == "?" else f"{value} [{lower} to {upper}]"


def _subject(result: Mapping[str, Any]) -> dict[str, str]:
    name = {"highest": "{}", "lowest": "-{}", "magnitude": "|{}|"}[result["of"]]
    units = usual_units(result["units"])
    return {
        "variable": name.format(result["field"]) + (f" ({units})" if units else ""),
        "at": result["point"] or "anywhere",
        **({"case": str(result["case"])} if "case" in result else {}),
    }


def _fractile_row(result: Mapping[str, Any]) -> dict[str, str]:
    return {
        **_subject(result),
        "most probable": _with_limits(result["most_probable"]),
        **{f"{100 * q['probability']:g}%": _with_limits(q) for q in result["quantiles"]},
        "largest": _number(max(result["maxima"])),
    }


def _limit_row(result: Mapping[str, Any]) -> dict[str, str]:
    limit, time = result["limit"], result["limit"]["mean_time"]
    return {
        **_subject(result),
        "variable": result["field"],
        "members that reach it": f"{limit['events']:,} of {len(limit['times']):,}",
        "mean time (s)": _with_limits(time) if time["value"] else f"over {_number(time['lower'])}",
    }


def _long_term_row(result: Mapping[str, Any]) -> dict[str, str]:
    share = max(result["shares"])
    return {
        **_subject(result),
        "once in": f"{result['years']:,.10g} year{'' if result['years'] == 1 else 's'}",
        "value": _with_limits(result),
        "mostly from": f"case {result['shares'].index(share)} ({share:.0%})",
    }
