"""The reference of recipe keys, from the recipe's JSON Schema."""

import json
from collections.abc import Iterator
from typing import Any

from docs.scripts.markdown_text import code_list, table
from wavetasks.recipe.schema import recipe_schema

Schema = dict[str, Any]
HEADINGS = ("key", "default", "meaning")


def recipe_keys() -> str:
    """Return a table for the top level of a recipe, and one for each section within it."""
    root = recipe_schema()
    top = table(HEADINGS, _rows(root, "", root))
    return "\n\n".join(["## Top level", top, *_subsections(root, "", root)])


def _options(schema: Schema) -> Iterator[Schema]:
    """Yield a key's schema with all its alternatives, and those of its items."""
    yield schema
    items = [schema["items"]] if isinstance(schema.get("items"), dict) else []
    for option in (*schema.get("anyOf", ()), *schema.get("allOf", ()), *items):
        yield from _options(option)


def _sections(schema: Schema, root: Schema) -> list[Schema]:
    """Return the sections that a key may hold: one for each kind."""
    names = [option["$ref"].rpartition("/")[2] for option in _options(schema) if "$ref" in option]
    return [root["definitions"][name] for name in dict.fromkeys(names)]


def _words(schema: Schema) -> list[str]:
    values = (value for option in _options(schema) for value in option.get("enum", ()))
    return list(dict.fromkeys(value for value in values if isinstance(value, str)))


def _default(section: Schema, key: str) -> str:
    if key in section["required"]:
        return "required"
    value = section["properties"][key].get("default")
    if isinstance(value, dict):
        value = value.get("kind")
    if value is None or value == []:
        return ""
    text = f"{value:.4g}" if isinstance(value, float) else json.dumps(value).replace('"', "")
    return f"`{text}`"


def _rows(section: Schema, prefix: str, root: Schema) -> Iterator[tuple[str, str, str]]:
    for key, schema in section["properties"].items():
        if key == "kind":
            continue
        name, meaning, words = f"`{key}`", schema["description"], _words(schema)
        if _sections(schema, root):
            name = f"[{name}](#{(prefix + key).replace('.', '')})"
        elif any(word not in meaning for word in words):
            meaning += f" Accepts {code_list(words)}."
        yield name, _default(section, key), meaning


def _subsections(parent: Schema, prefix: str, root: Schema) -> Iterator[str]:
    for key, schema in parent["properties"].items():
        if sections := _sections(schema, root):
            yield f"{'###' if prefix else '##'} `{prefix}{key}`"
            yield from _kinds(sections, f"{prefix}{key}.", root)
            for section in sections:
                yield from _subsections(section, f"{prefix}{key}.", root)


def _kinds(sections: list[Schema], prefix: str, root: Schema) -> Iterator[str]:
    """Yield each kind's description and keys. Keys that an earlier kind has are only named."""
    earlier: set[tuple[str, str, str]] = set()
    for section in sections:
        rows = list(_rows(section, prefix, root))
        text = " ".join(section["description"].split())
        if kind := section["properties"].get("kind"):
            text = f"**Kind {code_list(_words(kind))}.** {text}"
        if shared := [row[0] for row in rows if row in earlier]:
            text += f" It takes {', '.join(shared)} as above."
        yield text
        if new := [row for row in rows if row not in earlier]:
            yield table(HEADINGS, new)
        earlier.update(rows)
