"""The figures of an analysis as tables of text, for the terminal and for the page."""

from typing import Any

Rows = list[list[str]]

_COLUMNS = {
    "hs": "Hs",
    "tp": "Tp (s)",
    "tz": "Tz (s)",
    "te": "Te (s)",
    "h_third": "H1/3",
    "h_max": "Hmax",
    "skewness": "skewness",
    "kurtosis": "kurtosis",
    "asymmetry": "asymmetry",
}


def _shown(value: float | None, key: str) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if key in ("skewness", "kurtosis", "asymmetry") else f"{value:.4g}"


def channel_rows(figures: dict[str, Any]) -> Rows:
    """With a header. A prediction stands in the row under its measurement."""
    rows = [["channel", "unit", *_COLUMNS.values(), "gaps", "spikes"]]
    for channel in figures["channels"]:
        faults = [f"{channel[key]:,}" for key in ("gaps", "spikes")]
        values = [_shown(channel[key], key) for key in _COLUMNS]
        rows.append([channel["name"], channel["unit"], *values, *faults])
        if theory := channel["second_order"]:
            values = [_shown(theory[key], key) if key in theory else "" for key in _COLUMNS]
            rows.append(["  second order", "", *values, "", ""])
    return rows


def pair_rows(figures: dict[str, Any]) -> Rows:
    """With a header, unless there is no pair."""
    rows = [
        [
            " and ".join(pair["channels"]),
            f"{pair['freq']:.3g}",
            f"{pair['coherence']:.3f}",
            f"{pair['phase']:.1f}",
        ]
        for pair in figures["coherence"]
    ]
    return [["pair", "at (Hz)", "squared coherence", "phase (deg)"], *rows] if rows else []


def record_facts(figures: dict[str, Any]) -> str:
    return f"{figures['duration']:,.6g} s at {1 / figures['step']:.6g} Hz"
