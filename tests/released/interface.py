"""Describes the public interface of the installed release, as JSON.

python tests/released/interface.py > tests/released/interface-1.json
"""

import inspect
import json
from typing import get_args

from pydantic import BaseModel

import waveflows
import wavestore
import wavetasks
from waveflows.cli.main import app


def parameters(function):
    """Each parameter as it is written in a signature, without its annotation."""
    signature = inspect.signature(getattr(function, "fn", function))
    return [
        f"{each.kind.name.lower()} {each.replace(annotation=each.empty)}"
        for each in signature.parameters.values()
    ]


def describe(value):
    if not inspect.isclass(value):
        return parameters(value)
    own = [name for name in vars(value) if not name.startswith(("_", "model_"))]
    bases = [base.__name__ for base in value.__mro__ if base.__module__ == "builtins"]
    return sorted([*own, *bases, *getattr(value, "model_fields", ())])


def recipe_keys(annotation, prefix=""):
    """The dotted keys of a section and of all sections within it, each with its default."""
    if not (inspect.isclass(annotation) and issubclass(annotation, BaseModel)):
        for part in get_args(annotation):
            yield from recipe_keys(part, prefix)
        return
    for name, field in annotation.model_fields.items():
        plain = not field.is_required() and not isinstance(field.default, BaseModel)
        yield f"{prefix}{name}={field.default!r}" if plain else f"{prefix}{name}"
        yield from recipe_keys(field.annotation, f"{prefix}{name}.")


def interface():
    found = {
        f"{package.__name__}.{name}": describe(getattr(package, name))
        for package in (wavetasks, wavestore, waveflows)
        for name in package.__all__
    }
    for command in app:
        if not command.startswith("-"):
            arguments = app[command].assemble_argument_collection()
            found[f"wavetasks {command}"] = [
                name for each in arguments for name in each.names if name not in each.negatives
            ]
    return found | {"recipe keys": sorted(set(recipe_keys(wavetasks.Recipe)))}


if __name__ == "__main__":
    print(json.dumps(interface(), indent=1))
