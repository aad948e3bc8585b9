"""YAML as plain containers of text, with the line of every key.

Scalars stay text until the recipe model gives them a type. That spares users YAML 1.1's
surprises: `1e3` as text, `010` as eight, a point named `no` as False.
"""

from typing import Any

import yaml

from wavetasks.errors import InputError

KeyPath = tuple[str | int, ...]

_MAX_VALUES = 200_000
_MAX_NESTING = 20
_CORE_TAG = "tag:yaml.org,2002:"


def parse_document(text: str, source: str) -> tuple[Any, dict[KeyPath, int]]:
    """The content, and the line on which each key or list item starts."""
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
    walker = _Walker(source)
    return (None if root is None else walker.value(root, ())), walker.lines


class _Walker:
    def __init__(self, source: str) -> None:
        self.source = source
        self.lines: dict[KeyPath, int] = {}
        self.seen = 0

    def refuse(self, node: yaml.Node, message: str) -> InputError:
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {message}")

    def value(self, node: yaml.Node, path: KeyPath) -> Any:
        self.seen += 1
        if self.seen > _MAX_VALUES or len(path) > _MAX_NESTING:
            raise self.refuse(node, "the recipe is too large or too deep. Remove nested aliases.")
        if not node.tag.startswith(_CORE_TAG) or "python" in node.tag:
            raise self.refuse(node, f"the tag {node.tag} has no meaning here. Remove it.")
        self.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, (*path, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, path)
        return None if node.tag == f"{_CORE_TAG}null" else node.value

    def mapping(self, node: yaml.MappingNode, path: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.refuse(key, "a key must be a plain word.")
            if key.value in own:
                raise self.refuse(key, f"the key '{key.value}' is given twice. Remove one.")
            self.lines[(*path, key.value)] = key.start_mark.line + 1
            own[key.value] = self.value(item, (*path, key.value))
        merged = own.pop("<<", [])
        for shared in merged if isinstance(merged, list) else [merged]:
            if not isinstance(shared, dict):
                raise self.refuse(node, "'<<' must be followed by a mapping.")
            own = shared | own
        return own
