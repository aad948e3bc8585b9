"""The example recipes that come with the package, and copying one to start from."""

import json
import os
import re
from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.recipe.schema import recipe_schema
from wavetasks.text import spelt_as, suggestion

_SCHEMA_FILE = "recipe.schema.json"
_FIRST = "storm"  # the simplest example, which heads the list
# A recipe names each of its data files, in a value or in a comment.
_DATA_FILE = re.compile(r"\bdata/[\w-]+\.\w+")


def _examples_folder() -> Path:
    """Return the examples within an installed package, or else those of the checkout."""
    package = Path(__file__).resolve().parent
    for folder in (package / "examples", package.parent.parent / "examples"):
        if (folder / f"{_FIRST}.yaml").is_file():
            return folder
    raise RuntimeError(f"{package} has no examples. Install wavetasks again")


def _recipes() -> dict[str, Path]:
    """Return each example's recipe by name. An example with a program has a folder of its own."""
    folder = _examples_folder()
    paths = {path.stem: path for path in folder.glob("*.yaml")}
    paths |= {path.parent.name: path for path in folder.glob("*/sea.yaml")}
    return {name: paths[name] for name in sorted(paths, key=lambda name: (name != _FIRST, name))}


def questions() -> dict[str, str]:
    """Return the question that each example answers, by the example's name."""
    return {
        name: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        for name, path in _recipes().items()
    }


def write_example(name: str, folder: Path) -> list[Path]:
    """Write an example's recipe, its files and the schema, and return their paths, recipe first.

    Examples may share a folder: a data file or schema that is there already, unchanged, is kept.

    Raises:
        InputError: There is no such example, a file is in the way, or the folder cannot be written.
    """
    files = {folder / path: content for path, content in _files_of(name).items()}
    recipe = next(iter(files))
    try:
        existing = [path for path in files if os.path.lexists(path)]
        for path in existing:
            if path == recipe or not path.is_file() or path.read_bytes() != files[path]:
                raise InputError(
                    f"{path} exists, so nothing was written. Move it away, or name another "
                    f"folder, as in `wavetasks init {recipe.stem} my-{recipe.stem}`."
                )
        # The recipe comes last, so that the same command can finish what a failure left.
        for path in reversed(files):
            if path not in existing:
                path.parent.mkdir(parents=True, exist_ok=True)
                with path.open("xb") as file:
                    file.write(files[path])
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: cannot be written ({error.strerror}). "
            "Name another folder."
        ) from None
    return list(files)


def _files_of(word: str) -> dict[str, bytes]:
    """Return the content of an example's files by their relative paths, recipe first."""
    recipes = _recipes()
    if (name := spelt_as(word, recipes)) not in recipes:
        raise InputError(f"there is no example '{word}'. {suggestion(word, recipes)}.")
    source = recipes[name].parent
    text = recipes[name].read_text(encoding="utf-8")
    companions = _DATA_FILE.findall(text)
    if source != _examples_folder():
        companions += sorted(path.name for path in source.glob("*.py"))
    return {
        f"{name}.yaml": f"# yaml-language-server: $schema={_SCHEMA_FILE}\n{text}".encode(),
        **{path: (source / path).read_bytes() for path in companions},
        _SCHEMA_FILE: f"{json.dumps(recipe_schema(), indent=1)}\n".encode(),
    }
