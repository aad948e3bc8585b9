"""What a reader needs to trace an ensemble and make it again: its hash, versions and recipe."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import yaml

from wavetasks.ensemble.model import Ensemble
from wavetasks.recipe.identity import portable
from wavetasks.report.drawing import Panel, Table

# Chosen: longer lists in the recipe are cut short. A section takes a line, and a number does not.
_LISTED_SECTIONS, _LISTED_NUMBERS = 16, 256
_LINE_WIDTH = 100


class Provenance(NamedTuple):
    """What a store records of its own making."""

    recipe_hash: str
    versions: Mapping[str, str]  # of the packages that made it, by name
    validated: str  # the time in UTC; empty if it was not recorded
    steps: Mapping[str, float] = {}  # with which it packed each variable


def provenance_panels(ensemble: Ensemble, provenance: Provenance) -> list[Panel]:
    """Return a table of the hash and the versions, and the recipe as YAML."""
    rows = [("recipe hash", provenance.recipe_hash)]
    if versions := provenance.versions:
        rows.append(("made with", ", ".join(f"{name} {versions[name]}" for name in versions)))
    content = portable(ensemble.recipe)
    shortened = _shortened(content)
    caption = "Keys that have their default value are left out, and so are the folders of files."
    if shortened != content:
        caption += " Long lists are cut short; the store's attribute “recipe” has them whole."
    listing = yaml.safe_dump(
        shortened, sort_keys=False, default_flow_style=None, allow_unicode=True, width=_LINE_WIDTH
    )
    return [
        Panel("", "", table=Table((), rows, prose=True), wide=True),
        Panel("Recipe", caption, listing=listing, wide=True),
    ]


def _shortened(value: Any) -> Any:
    """Return nested dicts and lists, with the end of each long list replaced by a count."""
    if isinstance(value, dict):
        return {key: _shortened(child) for key, child in value.items()}
    if not (isinstance(value, list) and value):
        return value
    limit = _LISTED_SECTIONS if isinstance(value[0], dict) else _LISTED_NUMBERS
    rest = [f"and {len(value) - limit} more"] if len(value) > limit else []
    return [*map(_shortened, value[:limit]), *rest]
