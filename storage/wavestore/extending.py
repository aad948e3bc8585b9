"""The life of a draft: begin it beside a published ensemble, and publish it in that one's place.

One write of the root document publishes a draft. Its other documents are then *settled*: moved to
their usual keys. Until that is done, `find_store` reads them where they are.
"""

import json

from wavestore import ledger, outbox
from wavestore.drafts import ROOT, DraftLocation, draft_location, shared_location
from wavestore.skeleton import array_names, changed_coordinates, node_metadata
from wavestore.store import (
    FORMAT_VERSION,
    Store,
    find_drafts,
    find_store_with,
    layout_text,
    root_document,
)
from wavetasks.dataset.attributes import global_attributes
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.extension import extended_plan, obstacle


def draft_of(store: Store, ensemble: Ensemble) -> Store:
    """Return the draft that extends a store to an ensemble, begun or not. Nothing is changed.

    Raises:
        InputError: The store is not published, or its members would not stay the same.
    """
    url = store.location.url
    if store.state != "published":
        raise InputError(
            f"{url} is {store.state}, and only a published store can be extended. Finish or repair "
            "it with its own recipe first, or replace it with --overwrite."
        )
    reason = obstacle(store.plan, ensemble)
    if not reason and (changed := changed_coordinates(store, ensemble)):
        reason = f"the {changed[0]} of its cases would change"
    if reason:
        raise InputError(
            f"{url} cannot be extended: {reason}. Otherwise choose another store, or replace this "
            "one with --overwrite."
        )
    if begun := find_store_with(store.location, ensemble.fingerprint):
        return begun
    # The cases may no longer share a depth.
    kept = {key: value for key, value in store.attributes.items() if key != "water_depth"}
    attributes = {
        **kept,
        **global_attributes(ensemble),
        "wavetasks_format": FORMAT_VERSION,
        "wavetasks_state": "incomplete",
        "wavetasks_arrays": " ".join(array_names(ensemble)),
        "wavetasks_layout": layout_text(extended_plan(store.plan, ensemble).layout),
        "wavetasks_history": json.dumps([each._asdict() for each in store.generations]),
    }
    return Store(draft_location(store.location, ensemble.fingerprint), attributes)


def begin_draft(store: Store, draft: Store) -> None:
    """Write the root document of a draft unless it is begun, in place of any other draft."""
    if not draft.location.get(ROOT):
        discard_drafts(store, spared=draft)
        draft.location.put_new(ROOT, root_document(draft.attributes))


def discard_drafts(store: Store, spared: Store | None = None) -> None:
    """Delete a store's drafts. Their chunks stay, beyond the edge of the arrays."""
    location = shared_location(store.location)
    for draft in find_drafts(store):
        if spared and draft.recipe_hash == spared.recipe_hash:
            continue
        # The ledger goes first, so that a draft whose deletion broke off claims no finished block.
        location.delete(ledger.folder_of(draft, draft.generations[-1]))
        for name in set(draft.array_names) - set(store.array_names):
            location.delete(name)
        draft.location.delete(ROOT)
        location.delete(draft_location(location, draft.recipe_hash).prefix)


def publish(draft: Store) -> Store:
    """Put a draft that has passed validation in the place of the published ensemble."""
    outbox.publication_id(draft.location)
    attributes = draft.attributes | {"wavetasks_state": "published"}
    shared_location(draft.location).put(ROOT, root_document(attributes, node_metadata(draft)))
    return settled(Store(draft.location, attributes))


def settled(store: Store) -> Store:
    """Return the store. If it is a published draft, first move its documents into place."""
    draft = store.location
    if not isinstance(draft, DraftLocation) or not draft.is_published():
        return store
    documents = [key for key in draft.documents() if key != ROOT]
    for key in documents:
        if key == outbox.KEY:
            outbox.hand_over(draft, draft.shared)
        elif content := draft.get(key):
            draft.shared.put(key, content)
    # The root document goes last, because it tells the next run that there is more to do.
    for key in (*documents, ROOT):
        draft.delete(key)
    draft.shared.delete(draft.prefix)
    return Store(draft.shared, store.attributes)
