"""The HTML page of a report: a verdict, some facts, and sections of panels."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from wavetasks.report import bispectrum_panels, evolution_panels, record_panels, spectral_panels
from wavetasks.report.drawing import Arrays, Panel
from wavetasks.validation.limits import Outcome
from wavetasks.validation.summary import WEAK_NOTE, summary_row
from wavetasks.version import __version__

# In the order of the page. Each function yields its panel, or nothing if its curves are absent.
_PANELS = (
    record_panels.surface,
    record_panels.series,
    evolution_panels.evolution,
    spectral_panels.spectrum,
    spectral_panels.channels,
    spectral_panels.pair,
    bispectrum_panels.significance,
    bispectrum_panels.density,
    record_panels.exceedance,
    record_panels.crossing_statistics,
    record_panels.groups,
)
_RESULTS = ("failed", "passed", "weak", "skipped")


class Section(NamedTuple):
    """A group of panels under one heading, which is omitted if the title is empty."""

    title: str
    panels: Sequence[Panel]
    note: str = ""  # what holds for all its panels; shown even if there are none


def panels(curves: Arrays) -> list[Panel]:
    """Return every panel that can be drawn from these curves."""
    return [panel for draw in _PANELS for panel in draw(curves)]


def render_page(
    title: str,
    facts: Sequence[tuple[str, str]],
    sections: Sequence[Section],
    checks: Sequence[Outcome] = (),
    warnings: Sequence[str] = (),
    opening: Sequence[Section] = (),
) -> str:
    """Return the report as one self-contained HTML document, with all text escaped.

    Args:
        title: The page's heading.
        facts: Pairs of a label and a value, shown under the heading.
        sections: The panels. A section with neither panels nor a note is left out.
        checks: The outcomes of validation. Without them the page has no verdict.
        warnings: Lines to highlight above the checks.
        opening: Sections that come before the checks.
    """
    environment = Environment(
        loader=PackageLoader("wavetasks.report", "."), autoescape=True, undefined=StrictUndefined
    )
    rows = [summary_row(check) for check in checks]
    counts = Counter(row.result for row in rows)
    return environment.get_template("page.html").render(
        title=title,
        facts=facts,
        opening=opening,
        sections=sections,
        checks=rows,
        tally=", ".join(f"{counts[result]} {result}" for result in _RESULTS if counts[result]),
        weak_note=WEAK_NOTE,
        failed=[check.name for check in checks if check.status == "failed"],
        warnings=warnings,
        version=__version__,
    )
