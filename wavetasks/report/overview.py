"""All cases of an ensemble on one screen, however many they are."""

from collections.abc import Iterator

import numpy as np

from wavetasks.report.drawing import MEASURED, TARGET, Arrays, Panel, Table, data_uri, new_figure

_LISTED = 10


def overview(cases: Arrays) -> Iterator[Panel]:
    """`cases` has the arrays index, strain, check, hs_ratio, and for a sea hs and tp."""
    index, strain = cases["index"], cases["strain"]
    size = float(np.clip(2000 / len(index), 3, 30))
    colours = np.where(strain > 1, TARGET, MEASURED)
    figure, (states, ratios, strains) = new_figure(3, wide=True)
    states.scatter(cases["tp"], cases["hs"], size, colours)
    states.set(xlabel="Tp (s)", ylabel="Hs (m)")
    ratios.axhline(1, color=TARGET)
    ratios.scatter(index, cases["hs_ratio"], size, colours)
    ratios.set(xlabel="case", ylabel="Hs over that of the band")
    strains.axhline(1, color=TARGET)
    strains.scatter(index, np.minimum(strain, 2), size, colours)
    strains.set(xlabel="case", ylabel="closest check, over its limit", ylim=(0, None))
    caption = f"{len(index):,} cases, of which {int((strain > 1).sum()):,} failed a check (orange)."
    yield Panel("All cases", caption, data_uri(figure), wide=True)
    rows = [
        (
            str(index[at]),
            f"{cases['hs'][at]:.3g} m",
            f"{cases['tp'][at]:.3g} s",
            str(cases["check"][at]),
            f"{min(strain[at], 1000):.0%}",
        )
        for at in np.argsort(-strain, kind="stable")[:_LISTED]
    ]
    table = Table(("case", "Hs", "Tp", "check", "of its limit"), rows)
    yield Panel("Cases closest to a limit", "", table=table, wide=True)
