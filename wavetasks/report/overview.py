"""The panels that summarize all cases of an ensemble, however many there are."""

from collections.abc import Iterator

import numpy as np

from wavetasks.report.drawing import MEASURED, TARGET, Arrays, Panel, Table, data_uri, new_figure

# All these values are chosen.
_LISTED_CASES = 10
_MAX_PLOTTED_STRAIN = 2
_MAX_LISTED_STRAIN = 1000
_TOTAL_MARKER_AREA = 2000  # points², shared among the cases
_MARKER_AREA_RANGE = (3, 30)  # points²


def overview(cases: Arrays) -> Iterator[Panel]:
    """Yield a figure of all cases, and a table of those that came closest to failing.

    Args:
        cases: Arrays of shape (case,). They are `index`; `hs` in m and `tp` in s; `hs_ratio`, the
            realized Hs over its target; `check`, the name of the check closest to its limit; and
            `strain`, that check's deviation over the allowed one, so that above 1 fails.
    """
    yield _all_cases(cases)
    yield _closest_cases(cases)


def _all_cases(cases: Arrays) -> Panel:
    index, strain = cases["index"], cases["strain"]
    failed = strain > 1
    area = float(np.clip(_TOTAL_MARKER_AREA / len(index), *_MARKER_AREA_RANGE))
    colours = np.where(failed, TARGET, MEASURED)
    figure, (state_axes, ratio_axes, strain_axes) = new_figure(3, wide=True)

    state_axes.scatter(cases["tp"], cases["hs"], area, colours)
    state_axes.set(xlabel="Tp (s)", ylabel="Hs (m)")

    ratio_axes.axhline(1, color=TARGET)
    ratio_axes.scatter(index, cases["hs_ratio"], area, colours)
    ratio_axes.set(xlabel="case", ylabel="measured Hs over its target")

    strain_axes.axhline(1, color=TARGET)
    strain_axes.scatter(index, np.minimum(strain, _MAX_PLOTTED_STRAIN), area, colours)
    strain_axes.set(xlabel="case", ylabel="closest check, over its limit", ylim=(0, None))

    for axes in (ratio_axes, strain_axes):
        axes.locator_params(axis="x", integer=True)

    caption = f"{len(index):,} cases, of which {int(failed.sum()):,} failed a check"
    caption += " (orange dots)." if failed.any() else "."
    caption += " In the middle, 1 is the target. On the right, a case above 1 fails."
    return Panel("All cases", caption, data_uri(figure), wide=True)


def _closest_cases(cases: Arrays) -> Panel:
    strain = cases["strain"]
    rows = [
        (
            str(cases["index"][row]),
            f"{cases['hs'][row]:.3g} m",
            f"{cases['tp'][row]:.3g} s",
            str(cases["check"][row]),
            f"{min(strain[row], _MAX_LISTED_STRAIN):.0%}",
        )
        for row in np.argsort(-strain, kind="stable")[:_LISTED_CASES]
    ]
    table = Table(("case", "Hs", "Tp", "check", "of its limit"), rows)
    caption = "Each case with the check that used most of its allowed deviation. Above 100% fails."
    return Panel("Cases closest to a limit", caption, table=table, wide=True)
