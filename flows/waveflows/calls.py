"""What the flows and their direct counterparts share: checking arguments, and ending in failure."""

import os
from collections.abc import Mapping
from typing import Any

from waveflows.errors import ValidationFailed
from wavestore.store import Store
from wavetasks.errors import InputError
from wavetasks.validation.verdict import Verdict

_PARAMETERS: dict[str, tuple[Any, str]] = {
    "store": (str | os.PathLike, "a folder or a URL"),
    "overwrite": (bool, "True or False"),
    "extend": (bool, "True or False"),
    "overrides": (list | tuple, "a list of texts, such as ['seed=3']"),
    "credentials": (str | None, "the name of a saved StoreCredentials block"),
    "storage_options": (Mapping | None, "a mapping of obstore's settings"),
}


def check_types(**arguments: object) -> None:
    """Raise InputError for an argument of the wrong type.

    A deployment passes what was typed into it, and the text "false" must not overwrite a store.
    """
    for name, value in arguments.items():
        types, wanted = _PARAMETERS[name]
        items = value if isinstance(value, list | tuple) else ()
        if not isinstance(value, types) or not all(isinstance(item, str) for item in items):
            raise InputError(f"{name}: give {wanted}, not this {type(value).__name__}.")


def raise_if_failed(store: Store, verdict: Verdict) -> None:
    """Raise ValidationFailed, with its causes, unless the verdict is a pass."""
    if not verdict.passed:
        causes = "; ".join(f"{check.name}: {check.detail}" for check in verdict.failed)
        what = f"the extension of {store.location.url}" if store.is_draft else store.location.url
        raise ValidationFailed(f"{what} failed validation ({causes})")
