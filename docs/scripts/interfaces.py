"""The references of the commands and of the Python API, from their signatures and docstrings."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from cyclopts import App, Argument

import waveflows
import wavestore
import wavetasks
from docs.scripts.markdown_text import code_list, table
from waveflows.cli import main  # noqa: F401  # it registers the commands
from waveflows.cli.app import app

_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Examples?):\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\S+): (.*(?:\n +.*)*)", re.MULTILINE)
_TABLE_HEADINGS = {
    "Args": ("argument", "meaning"),
    "Attributes": ("attribute", "meaning"),
    "Raises": ("raises", "when"),
}


def commands() -> str:
    """Return a section for each command, in the order of `wavetasks --help`."""
    names = [name for name in app if not name.startswith("-")]
    names.sort(key=lambda name: (app[name].sort_key, name))
    return "\n\n".join(part for name in names for part in _command(name, app[name]))


def _command(name: str, command: App) -> Iterator[str]:
    arguments = [a for a in command.assemble_argument_collection(parse_docstring=True) if a.show]
    places = [a.name if a.required else f"[{a.name}]" for a in arguments if a.name[0] != "-"]
    options = ["[OPTIONS]"] if len(places) < len(arguments) else []
    yield f"## {name}"
    yield f"```text\n{' '.join(['wavetasks', name, *places, *options])}\n```"
    yield _SECTION.split(inspect.cleandoc(command.help))[0].strip()
    yield table(("argument", "meaning"), map(_argument, arguments))


def _argument(argument: Argument) -> tuple[str, str]:
    names = [name for name in argument.names if name not in argument.negatives]
    takes_value = argument.name.startswith("-") and not argument.is_flag()
    meaning = argument.parameter.help or ""
    if choices := argument.get_choices():
        meaning += f" Choices: {code_list(choices)}."
    return code_list(f"{name} VALUE" if takes_value else name for name in names), meaning


def python_api() -> str:
    """Return a section for each public name of the three packages."""
    parts = []
    for package in (wavetasks, wavestore, waveflows):
        parts.append(f"## {package.__name__}")
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            parts += _member(f"{package.__name__}.{name}", getattr(package, name))
    return "\n\n".join(parts)


def _member(name: str, member: Any) -> Iterator[str]:
    member = getattr(member, "fn", member)  # the function within a Prefect flow
    yield f"### {name}"
    if inspect.isfunction(member):
        yield f"```text\n{_signature(name, member)}\n```"
    summary, *sections = _SECTION.split(inspect.cleandoc(member.__doc__))
    yield summary.strip()
    for title, indented in zip(sections[::2], sections[1::2], strict=True):
        body = textwrap.dedent(indented).strip()
        if title in _TABLE_HEADINGS:
            entries = [(f"`{key}`", text) for key, text in _ENTRY.findall(body)]
            yield table(_TABLE_HEADINGS[title], entries)
        elif title == "Returns":
            yield f"**Returns:** {body}"
        else:
            yield f"```pycon\n{body.removeprefix('```python').removesuffix('```').strip()}\n```"


def _signature(name: str, function: Any) -> str:
    """Return a call with its defaults, and without the type annotations."""
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return textwrap.fill(f"{name}{bare}", 80, subsequent_indent="    ")
