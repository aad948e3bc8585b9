"""The JSON Schema of a recipe file, by which editors complete and check it.

Pydantic's own schema describes a recipe once it is checked. This one describes it as it is written,
with its short forms and forgiving spelling.
"""

import inspect
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from wavetasks.recipe.model import Recipe
from wavetasks.recipe.section import Section, Written, as_list

Schema = dict[str, Any]

# Parsers of YAML 1.1 read 2e6 as text, and a recipe may quote any number.
_NUMBER_TEXT = {"type": "string", "pattern": r"^[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?$"}
_TRUTH_WORDS = ("true", "false", "yes", "no", "on", "off", "t", "f", "y", "n", "0", "1")
_PLAIN_TYPES: dict[Any, Schema] = {
    NoneType: {"type": "null"},
    float: _NUMBER_TEXT | {"type": ["number", "string"]},
    int: _NUMBER_TEXT | {"type": ["integer", "string"]},
    str: {"type": ["string", "number", "boolean"]},  # a point may be named 7, or no
    Path: {"type": "string"},
    datetime: {"type": "string", "pattern": r"^\d{4}-?\d\d-?\d\d"},
}
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
_COUNTED = {list: "Items", dict: "Properties", str: "Length"}
_PYTHON_ONLY = {"dataset"}


def recipe_schema() -> Schema:
    """Return the JSON Schema (draft 7) of a recipe file, with each key's description and default.

    It knows the keys, their types and their ranges. Rules between keys, such as that a spectrum
    has exactly one period, are left to `wavetasks plan`.
    """
    sections: dict[str, Schema] = {}
    root = _section(Recipe, sections)
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        **root,
        "title": "wavetasks recipe",
        "description": root["description"].splitlines()[0],
        "definitions": sections,
    }


def _section(model: type[Section], sections: dict[str, Schema]) -> Schema:
    """Return the schema of a section, and add those of the sections within it to `sections`."""
    summary = inspect.getdoc(model) or ""
    keys = {}
    for key, field in model.model_fields.items():
        if key in _PYTHON_ONLY:
            continue
        schema = _value(field.annotation, field.metadata, sections)
        if "$ref" in schema:  # draft 7 ignores what stands beside a reference
            schema = {"allOf": [schema]}
        description = summary if key == "kind" and not field.description else field.description
        keys[key] = schema | {"description": " ".join((description or "").split())}
        if not field.is_required() and field.default is not None:
            keys[key]["default"] = _as_written(field.default)
    return {
        "description": summary,
        "type": "object",
        "properties": keys,
        "required": [key for key, field in model.model_fields.items() if field.is_required()],
        "additionalProperties": False,
    }


def _as_written(default: Any) -> Any:
    """Return a default as a JSON value."""
    return default.model_dump(exclude_defaults=True) if isinstance(default, Section) else default


def _value(annotation: Any, notes: Iterable[Any], sections: dict[str, Schema]) -> Schema:
    """Return the schema of a type with the constraints and validators that annotate it."""
    notes = list(_unpacked(notes))
    if get_origin(annotation) is Annotated:
        inner, *inner_notes = get_args(annotation)
        return _value(inner, [*inner_notes, *notes], sections)
    schema = _bare_type(annotation, sections) | _constraints(annotation, notes)
    for note in notes:
        if note is as_list:
            schema = _any_of([schema, schema["items"]])
        elif isinstance(note, Written):
            form = _value(note.form, (), sections)
            schema = form if note.only else _any_of([schema, form])
    return schema


def _unpacked(notes: Iterable[Any]) -> Iterator[Any]:
    """Yield annotations, with each `Field` replaced by its constraints."""
    for note in notes:
        yield from note.metadata if isinstance(note, FieldInfo) else [note]


def _constraints(annotation: Any, notes: list[Any]) -> Schema:
    """Return the bounds, lengths and pattern among a type's annotations, as JSON Schema keys."""
    names = _BOUNDS | {"pattern": "pattern"}
    if counted := _COUNTED.get(get_origin(annotation) or annotation):
        names |= {"min_length": f"min{counted}", "max_length": f"max{counted}"}
    return {
        name: getattr(note, attribute)
        for note in notes
        for attribute, name in names.items()
        if getattr(note, attribute, None) is not None
    }


def _bare_type(annotation: Any, sections: dict[str, Schema]) -> Schema:
    """Return the schema of a type that has no annotations of its own."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return _words(arguments)
    if annotation is bool:
        return {"anyOf": [{"enum": [True, False, 0, 1]}, _any_spelling(_TRUTH_WORDS)]}
    if origin is None and annotation in _PLAIN_TYPES:
        return dict(_PLAIN_TYPES[annotation])
    if origin is None:
        sections[annotation.__name__] = _section(annotation, sections)
        return {"$ref": f"#/definitions/{annotation.__name__}"}
    parts = [_value(argument, (), sections) for argument in arguments]
    if origin in (Union, UnionType):
        kinds = [kind for argument in arguments for kind in _bare_kinds(argument)]
        return _any_of([*parts, _words(kinds)] if kinds else parts)
    if origin is tuple:
        return {"type": "array", "items": parts, "minItems": len(parts), "maxItems": len(parts)}
    if origin is list:
        return {"type": "array", "items": parts[0]}
    if origin is dict:
        return {"type": "object", "additionalProperties": parts[1]}
    raise TypeError(f"{annotation} has no JSON Schema; annotate it with Written(..., only=True)")


def _bare_kinds(annotation: Any) -> tuple[str, ...]:
    """Return the kinds of a section that needs no other key, for which one word may stand."""
    fields = getattr(annotation, "model_fields", {}) if isinstance(annotation, type) else {}
    required = [key for key, field in fields.items() if field.is_required()]
    return get_args(fields["kind"].annotation) if required == ["kind"] else ()


def _words(words: Iterable[Any]) -> Schema:
    """Return a choice of words: a list for an editor to offer, and their other spellings."""
    words = list(words)
    spellings = _any_spelling(word for word in words if isinstance(word, str))
    return {"anyOf": [{"enum": words}, spellings]}


def _any_spelling(words: Iterable[str]) -> Schema:
    """Return a pattern for words in any letter case, with or without their hyphens."""

    def either(letter: re.Match[str]) -> str:
        return "[-_ ]?" if letter[0] in "-_" else f"[{letter[0]}{letter[0].upper()}]"

    patterns = [re.sub("[-_a-z]", either, word) for word in words]
    return {"type": "string", "pattern": f"^({'|'.join(patterns)})$"}


def _any_of(schemas: list[Schema]) -> Schema:
    """Return the union of schemas, without nesting."""
    return {"anyOf": [option for each in schemas for option in each.get("anyOf", [each])]}
