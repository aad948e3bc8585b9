"""Notice what the titles and comments above a table say of its conventions."""

import re

from wavetasks.readers.hydrodynamics.format import Request

# For each key: words that speak against its default, that default, and the other value.
_CONVENTIONS = {
    "phase": (r"\blag(s|ging)?\b|exp\(-i|e\^[({]?-i", "lead", "lag"),
    "heading_zero": (
        r"(?<![\d.])0 ?(°|deg\w*)? ?(=|:|is|for|means)? ?\(?(a )?head"
        r"|head[ -](seas?|waves?) ?(=|:|is|are|at) ?0(?![\d.])",
        "following",
        "head",
    ),
}
_PER_HEIGHT = re.compile(r"(per|/) ?(unit |metre of |meter of )?wave (height|slope)", re.IGNORECASE)


def note_titles(request: Request) -> None:
    """Warn of titles that seem to give another convention than the one that is used."""
    titles = " ".join(request.table.preamble)
    for key, (pattern, default, other) in _CONVENTIONS.items():
        if not request.states(key) and (words := re.search(pattern, titles, re.IGNORECASE)):
            request.reading.assume(
                f"its title says '{words[0]}', but titles are not interpreted. "
                f"Set {key}: {other} or {default}."
            )
    if words := _PER_HEIGHT.search(titles):
        request.reading.assume(
            f"its title says '{words[0]}', but its values are taken as per wave amplitude."
        )
