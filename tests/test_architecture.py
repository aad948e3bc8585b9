"""Rules of the source that import-linter cannot state."""

import ast
import re

from tests.support import ROOT

SOURCES = {
    str(path.relative_to(ROOT)): path.read_text()
    for folder in ("wavetasks", "storage", "flows")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
IMPORTS = ast.Import | ast.ImportFrom


def unexplained_imports(text):
    """The first line of each run of imports in a function that gives no reason for being there."""
    lines = text.splitlines()
    for function in ast.walk(ast.parse(text)):
        if isinstance(function, ast.FunctionDef):
            imports = [node for node in ast.walk(function) if isinstance(node, IMPORTS)]
            first = min((node.lineno for node in imports), default=None)
            around = " ".join(lines[first - 3 : first + 2]) if first else ""
            if first and not re.search(r"Saves [\d.]+ s of start-up|optional dependency", around):
                yield first


def test_an_import_in_a_function_gives_the_time_that_it_saves():
    assert list(unexplained_imports("\n\ndef f():\n    import os\n")) == [4]
    found = [f"{name}:{line}" for name in SOURCES for line in unexplained_imports(SOURCES[name])]
    assert found == []


def test_only_the_recipe_the_frequencies_and_the_methods_ask_which_method_is_in_use():
    question = re.compile(
        r"method\.kind (==|!=|in|not in) |recipe\.methods import|\.(has_waves)\b"
        r"|recipe\.(streamed|by_channel)\b"
    )
    allowed = ("wavetasks/recipe/", "wavetasks/methods/", "wavetasks/ensemble/frequencies.py")
    asking = [name for name, text in SOURCES.items() if question.search(text)]
    assert asking
    assert [name for name in asking if not name.startswith(allowed)] == []


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 30
    folders = ("", "wavetasks", "storage", "flows")
    assert [n for n in named if not any((ROOT / folder / n).exists() for folder in folders)] == []
