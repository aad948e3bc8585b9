"""From a path, a mapping or a model to a checked recipe with absolute paths."""

import operator
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from wavetasks.errors import InputError
from wavetasks.readers.files import check_code_page, decode, read_bytes
from wavetasks.readers.sections.points import read_points
from wavetasks.recipe.checking import FROM_SETTING, checked, key_path, with_value
from wavetasks.recipe.document import KeyPath, parse_document
from wavetasks.recipe.model import Recipe

RecipeSource = Recipe | Mapping[str, Any] | str | os.PathLike[str]

_MAX_BYTES = 2**21


def load_recipe(source: RecipeSource, settings: Sequence[str] = ()) -> Recipe:
    """Return the checked recipe. Of the files that it names, only a table of points is read.

    Args:
        source: The path of a YAML file, its content, or a `Recipe`.
        settings: Changes to it, each as `dotted.key=value`.

    Raises:
        InputError: The file cannot be read, or a key is wrong.
    """
    content: Any = source
    lines: dict[KeyPath, int] = {}
    label, folder = "recipe", Path.cwd()
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        label, folder = str(source), path.absolute().parent
        content, lines = _read_document(path, label)
    elif isinstance(source, Recipe):
        # A model is checked again, because `model_copy(update=...)` skips the checks.
        content = source.model_dump(warnings=False)
    if not isinstance(content, Mapping):
        raise InputError(f"{label}: not a recipe. It needs keys such as 'sea', 'time' and 'grid'.")

    for setting in settings:
        content, changed = _apply_setting(content, setting)
        lines = {key: line for key, line in lines.items() if key[: len(changed)] != changed}
        lines[changed] = FROM_SETTING
    if isinstance(table := content.get("points"), str | os.PathLike):
        content = {**content, "points": read_points(folder / Path(table).expanduser())}
    recipe: Recipe = _with_absolute_paths(checked(Recipe, content, label, lines), folder)
    return recipe


def _read_document(path: Path, label: str) -> tuple[Any, dict[KeyPath, int]]:
    decoded = decode(read_bytes(path, _MAX_BYTES), path)
    content, lines = parse_document(decoded.text, label)
    if decoded.legacy:
        for key, line in lines.items():
            with suppress(LookupError):  # the key `<<` of a merged mapping is gone
                if isinstance(value := reduce(operator.getitem, key, content), str):
                    check_code_page(value, f"{label}, line {line}")
    return content, lines


def _apply_setting(content: Any, setting: str) -> tuple[Any, KeyPath]:
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {setting}: write it as key=value, such as time.duration=600")
    value, _ = parse_document(text, f"--set {key}")
    try:
        return with_value(content, key_path(key), value), key_path(key)
    except KeyError as error:
        raise InputError(f"--set {setting}: {error.args[0]}") from None


def _with_absolute_paths(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return folder / value.expanduser()
    if isinstance(value, list):
        return [_with_absolute_paths(item, folder) for item in value]
    if isinstance(value, BaseModel):
        given = {key: getattr(value, key) for key in value.model_fields_set}
        update = {key: _with_absolute_paths(item, folder) for key, item in given.items()}
        return value.model_copy(update=update)
    return value
