"""The choices that users give to the functions on a store, as the words of the command line."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError

Place = str | tuple[float, ...]

# Chosen, so that a typed position matches a stored one despite rounding.
_NODE_RELATIVE_TOLERANCE = 1e-7
_NODE_ABSOLUTE_TOLERANCE = 1e-9  # m


def several(name: str, value: Any) -> list[Any]:
    """Return one value or several as a list, which is empty only for None."""
    if value is None:
        return []
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    if not (values := list(value)):
        raise InputError(f"{name}: the list is empty. Choose at least one, or None for all.")
    return values


def point_names(point: Any) -> list[str]:
    """Return points as they are typed on the command line: a name, or "x,y"."""
    places = several("point", point)
    if len(places) in (2, 3) and all(isinstance(number, Real) for number in places):
        places = [places]
    return [",".join(map(str, several("point", place))) for place in places]


def grid_node(word: str, axes: Sequence[Floats]) -> list[int]:
    """Return the indices of the node at "x,y" in m, or with a third axis perhaps at "x,y,z"."""
    try:
        place = [float(part) for part in word.split(",")]
    except ValueError:
        place = []
    if not 2 <= len(place) <= len(axes):
        raise InputError(f"--point {word}: on a grid, give x,y in metres, such as 0,0.")
    indices = [int(np.abs(axis - at).argmin()) for axis, at in zip(axes, place, strict=False)]
    nearest = [float(axis[index]) for axis, index in zip(axes, indices, strict=False)]
    if not np.allclose(nearest, place, _NODE_RELATIVE_TOLERANCE, _NODE_ABSOLUTE_TOLERANCE):
        raise InputError(
            f"--point {word}: not a node of the grid, and values between nodes are not exact. "
            f"The nearest is {','.join(f'{each:.10g}' for each in nearest)}."
        )
    return indices
