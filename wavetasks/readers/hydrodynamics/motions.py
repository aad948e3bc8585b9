"""Choose one of the motions in a file, by the key `dof` or by the response's name."""

from collections.abc import Sequence

from wavetasks.readers.hydrodynamics.format import Request
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.responses import mode_name, mode_number

_MAX_LISTED = 24


def is_wanted(request: Request, motion: str) -> bool:
    """Return whether a motion is the one that `dof` gives, or failing that the response's name."""
    wanted = str(request.section.dof or request.section.name)
    if mode := mode_number(wanted):
        return mode == mode_number(motion)
    return normalize_name(wanted) == normalize_name(motion)


def choose_motion(request: Request, motions: Sequence[str], *, must_name: bool = False) -> str:
    """Return the motion that the recipe asks for, and record those that the file has.

    Args:
        request: The file and its keys.
        motions: Their names or numbers in the file.
        must_name: Whether the recipe must name the motion even if the file has only one.

    Raises:
        InputError: The file lacks that motion, has it twice, or the recipe names none.
    """
    listed = ", ".join(map(_describe, motions[:_MAX_LISTED]))
    request.reading.facts["motions"] = listed
    matches = [motion for motion in motions if is_wanted(request, motion)]
    if len(matches) > 1:
        raise request.error(f"'{matches[0]}' and '{matches[1]}' are one motion. Keep one.")
    if matches:
        return matches[0]
    section = request.section
    is_named = section.dof or (mode_number(section.name) and mode_number(motions[0]))
    if request.sea is None or (len(motions) == 1 and not is_named and not must_name):
        return motions[0]
    raise request.error(
        f"this {request.reading.format} has no motion '{section.dof or section.name}'. "
        f"Set dof: {listed}."
    )


def _describe(motion: str) -> str:
    """Return a motion as messages list it: a number comes with its name."""
    mode = mode_number(motion)
    return f"{motion} ({mode_name(mode)})" if mode and motion.isdigit() else motion
