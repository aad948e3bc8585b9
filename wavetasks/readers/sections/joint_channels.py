"""Choose the channels of a file that the `joint` section asks for."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.text import suggestion

MAX_CHANNELS = 128


def choose_channels(names: Sequence[str], wanted: Sequence[str] | None, path: Path) -> list[int]:
    """Return the indices in `names` of the wanted channels, or of all if none are named.

    Raises:
        InputError: A name is repeated or absent, or more than MAX_CHANNELS are chosen.
    """
    commonest, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{path}: {count} channels are called '{commonest}'. Rename them.")
    for name in wanted or []:
        if name not in names:
            raise InputError(f"joint.channels: {path} has no '{name}'. {suggestion(name, names)}")
    chosen = wanted or names
    if len(chosen) > MAX_CHANNELS:
        raise InputError(
            f"{path}: the limit is {MAX_CHANNELS} channels. Choose some with joint.channels."
        )
    return [names.index(name) for name in chosen]
