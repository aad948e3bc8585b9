"""Rewrite the generated parts of the manual: `python -m docs.scripts.reference`.

A part lies between the lines `<!-- generated: NAME [ARGUMENT] -->` and `<!-- end -->`.
"""

import re
from collections.abc import Callable
from pathlib import Path

from docs.scripts.interfaces import commands, python_api
from docs.scripts.recipe_keys import recipe_keys

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
_PART = re.compile(r"^(<!-- generated: ([^>]*) -->\n).*?^(<!-- end -->)", re.MULTILINE | re.DOTALL)


def example_recipe(name: str) -> str:
    """Return the recipe examples/NAME.yaml as a listing, without its comments."""
    lines = (ROOT / f"examples/{name}.yaml").read_text().splitlines()
    bare = (re.sub(r"(^|\s)#.*", "", line).rstrip() for line in lines)
    return "\n".join(["```yaml", *filter(None, bare), "```"])


GENERATORS: dict[str, Callable[..., str]] = {
    "api": python_api,
    "commands": commands,
    "keys": recipe_keys,
    "recipe": example_recipe,
}


def refreshed(page: str) -> str:
    """Return a page's text with each generated part as the code now gives it."""

    def generate(part: re.Match[str]) -> str:
        name, *arguments = part[2].split()
        return f"{part[1]}\n{GENERATORS[name](*arguments)}\n\n{part[3]}"

    return _PART.sub(generate, page)


if __name__ == "__main__":
    for path in PAGES:
        if (text := refreshed(path.read_text())) != path.read_text():
            path.write_text(text)
            print(f"Rewrote {path.relative_to(ROOT)}")
