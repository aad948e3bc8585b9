"""Reading the YAML files that are not recipes, with the messages that recipes get."""

from pathlib import Path

from wavetasks.errors import InputError
from wavetasks.readers.files import decode, read_bytes
from wavetasks.recipe.checking import Model, checked
from wavetasks.recipe.document import parse_document

_MAX_BYTES = 2**20


def read_config(model: type[Model], path: Path) -> tuple[Model, str]:
    """Return a file's content as an instance of `model`, and also its text."""
    decoded = decode(read_bytes(path, _MAX_BYTES), path)
    if decoded.legacy:  # a guess could name another store
        raise InputError(f"{path}: its letters are in an unknown code page. Save it as UTF-8.")
    content, lines = parse_document(decoded.text, str(path))
    return checked(model, content, str(path), lines), decoded.text
