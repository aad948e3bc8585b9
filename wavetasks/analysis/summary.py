"""The results of an analysis as tables of text, for the terminal and for the report.

`figures` is the result of `Analysis.as_json` throughout.
"""

from typing import Any

Rows = list[list[str]]

# The heading of each statistic, by its JSON key.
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


def _format_cell(value: float | None, key: str) -> str:
    if value is None:
        return "-"
    return f"{value:.3f}" if key in ("skewness", "kurtosis", "asymmetry") else f"{value:.4g}"


def channel_rows(figures: dict[str, Any]) -> Rows:
    """Return a header and a row for each channel, followed by a row for its prediction, if any."""
    rows = [["channel", "unit", *_COLUMNS.values(), "gaps", "spikes"]]
    for channel in figures["channels"]:
        faults = [f"{channel[key]:,}" for key in ("gaps", "spikes")]
        values = [_format_cell(channel[key], key) for key in _COLUMNS]
        rows.append([channel["name"], channel["unit"], *values, *faults])
        if prediction := channel["second_order"]:
            values = [
                _format_cell(prediction[key], key) if key in prediction else "" for key in _COLUMNS
            ]
            rows.append(["  second order", "", *values, "", ""])
    return rows


def pair_rows(figures: dict[str, Any]) -> Rows:
    """Return a header and a row for each pair of channels, or nothing if there is no pair."""
    if not figures["coherence"]:
        return []
    rows = [["pair", "at (Hz)", "squared coherence", "phase (deg)"]]
    for pair in figures["coherence"]:
        names = " and ".join(pair["channels"])
        rows.append(
            [names, f"{pair['freq']:.3g}", f"{pair['coherence']:.3f}", f"{pair['phase']:.1f}"]
        )
    return rows


def transfer_rows(figures: dict[str, Any]) -> Rows:
    """Return a header and a row for each identified function, or nothing if there is none."""
    if not (found := figures.get("identification")):
        return []
    rows = [[f"{found['input']} to {found['response']}", "band (Hz)", "rms error"]]
    for key, name in (("transfer", "RAO"), ("sum", "sum QTF"), ("difference", "difference QTF")):
        if estimate := found[key]:
            band = f"{estimate['freq'][0]:.3g} to {estimate['freq'][-1]:.3g}"
            rows.append([name, band, f"{estimate['relative_error']:.1%}"])
    return rows


def record_facts(figures: dict[str, Any]) -> str:
    """Return the duration and the sampling rate, such as "1,200 s at 2 Hz"."""
    return f"{figures['duration']:,.6g} s at {1 / figures['step']:.6g} Hz"
