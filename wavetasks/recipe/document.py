"""YAML as plain containers of text, with the line of every key.

Scalars stay text until the recipe model gives them a type. That spares users YAML 1.1's
surprises: `1e3` as text, `010` as eight, a point named `no` as False.
"""

from typing import Any

import yaml

from wavetasks.errors import InputError

# The keys and list indices that lead to a value, such as ("sea", "systems", 0).
KeyPath = tuple[str | int, ...]

# Chosen limits, which stop nested aliases from expanding without bound.
_MAX_VALUES = 200_000
_MAX_NESTING = 20
_CORE_TAG = "tag:yaml.org,2002:"


def parse_document(text: str, source: str) -> tuple[Any, dict[KeyPath, int]]:
    """Return the content of a YAML document, and the line on which each key or list item starts.

    Args:
        text: The document.
        source: The name by which messages refer to it.

    Raises:
        InputError: The text is not YAML, repeats a key, has a custom tag, or is too large.
    """
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = " ".join(part for part in (error.context, error.problem) if part)
        raise InputError(
            f"{source}{line}: not valid YAML ({cause}). Check the indentation and brackets."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{source}: not a YAML recipe. Save it as plain text.") from None
    if root is None:
        return None, {}
    converter = _Converter(source)
    content = converter.convert(root, ())
    return content, converter.lines


class _Converter:
    """Converts YAML nodes to dicts, lists and strings, and records their line numbers."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.lines: dict[KeyPath, int] = {}
        self.n_values = 0

    def error_at(self, node: yaml.Node, message: str) -> InputError:
        """Return an error whose message starts with the source and the node's line."""
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {message}")

    def convert(self, node: yaml.Node, path: KeyPath) -> Any:
        """Return the content of the node that lies at `path`."""
        self.n_values += 1
        if self.n_values > _MAX_VALUES or len(path) > _MAX_NESTING:
            raise self.error_at(node, "the recipe is too large or too deep. Remove nested aliases.")
        if not node.tag.startswith(_CORE_TAG) or "python" in node.tag:
            raise self.error_at(node, f"the tag {node.tag} has no meaning here. Remove it.")
        self.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self.convert_mapping(node, path)
        return None if node.tag == f"{_CORE_TAG}null" else node.value

    def convert_mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, Any]:
        """Return a mapping as a dict. Its own keys override those merged in by `<<`."""
        entries: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error_at(key, "a key must be a plain word.")
            if key.value in entries:
                raise self.error_at(key, f"the key '{key.value}' is given twice. Remove one.")
            self.lines[(*path, key.value)] = key.start_mark.line + 1
            entries[key.value] = self.convert(item, (*path, key.value))
        merged = entries.pop("<<", [])
        if not isinstance(merged, list):
            merged = [merged]
        for inherited in merged:
            if not isinstance(inherited, dict):
                raise self.error_at(node, "'<<' must be followed by a mapping.")
            entries = inherited | entries
        return entries
