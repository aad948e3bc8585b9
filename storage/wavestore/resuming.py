"""Whether a run's ensemble is the one in a store, and in which wording the store keeps it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from wavestore.inputs import SPECTRA, TABLES, decode_spectra
from wavestore.npz import decode_arrays
from wavestore.store import Store
from wavetasks.ensemble.inputs import Inputs
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.planning.extension import obstacle
from wavetasks.recipe.identity import differences
from wavetasks.recipe.model import Recipe
from wavetasks.text import counted


def ensemble_to_resume(store: Store, ensemble: Ensemble) -> Ensemble:
    """Return the ensemble that a run must write into an existing store.

    That is the run's own, unless the store has format 1 and other notes, file names, Unicode forms
    or last bits of a spectrum. Its hash covers those, so the result then has the stored ones.

    Raises:
        InputError: The store holds another ensemble.
    """
    if same := as_stored(store, ensemble):
        return same
    raise InputError(f"{store.location.url} {_why_refused(store, ensemble)}")


def as_stored(store: Store, ensemble: Ensemble) -> Ensemble | None:
    """Return an ensemble in the wording that gives a store's hash, or None if it is another."""
    if store.has_hash_of(ensemble):
        return ensemble
    if store.format_version == 1:
        ensemble = _with_stored_rounding(store, ensemble)
        for reworded in _stored_wordings(store, ensemble):
            if reworded.fingerprint == ensemble.fingerprint and store.has_hash_of(reworded):
                return reworded
    return None


def _with_stored_rounding(store: Store, ensemble: Ensemble) -> Ensemble:
    """Return the ensemble with the store's spectra, if its own differ from them only by rounding.

    The readers of format 1 converted units in another order, some in single precision.
    """
    own = ensemble.inputs.spectra
    with suppress(ValueError, LookupError, TypeError):
        stored = decode_spectra(store.location.get(SPECTRA) or b"")
        if stored.keys() == own.keys() and all(own[key].is_close_to(stored[key]) for key in own):
            return Ensemble(ensemble.recipe, replace(ensemble.inputs, spectra=stored))
    return ensemble


def _stored_wordings(store: Store, ensemble: Ensemble) -> Iterator[Ensemble]:
    """Yield the ensemble with the store's recipe, its tables or both, as far as they are whole."""
    recipes, inputs = [ensemble.recipe], [ensemble.inputs]
    if stored := _stored_recipe(store):
        recipes.append(stored.model_copy(update={"validation": ensemble.recipe.validation}))
    if tables := _stored_tables(store, ensemble):
        inputs.append(tables)
    for recipe, numbers in product(recipes, inputs):
        yield Ensemble(recipe, numbers)


def _stored_recipe(store: Store) -> Recipe | None:
    """Return the stored recipe, or None if it is damaged."""
    with suppress(ValueError, LookupError, TypeError):
        return store.recipe
    return None


def _stored_tables(store: Store, ensemble: Ensemble) -> Inputs | None:
    """Return the stored tables with the run's spectra, or None if the tables are damaged."""
    with suppress(ValueError, LookupError, TypeError):
        arrays = decode_arrays(store.location.get(TABLES) or b"")
        return Inputs.from_arrays(ensemble.inputs.spectra, arrays)
    return None


def _can_be_extended(store: Store, ensemble: Ensemble) -> bool:
    with suppress(InputError):  # the store has lost its inputs
        return obstacle(store.plan, ensemble) is None
    return False


def _why_refused(store: Store, ensemble: Ensemble) -> str:
    """Return how the store differs from the run, and what to do, as words to follow its URL."""
    stored = _stored_recipe(store)
    if stored is None:
        return (
            "holds another ensemble, whose recipe cannot be read. Choose another store, or replace "
            "this one with --overwrite."
        )
    keys = differences(stored, ensemble.recipe)
    if _can_be_extended(store, ensemble):
        cases, members = store.layout.shape[:2]
        return (
            f"holds the smaller ensemble of another recipe, with {counted(cases, 'case')} and "
            f"{counted(members, 'member')}. Add the rest with --extend, choose another store, or "
            "replace this one with --overwrite."
        )
    if keys:
        return (
            f"holds the ensemble of another recipe: it differs in {', '.join(keys[:5])}. Choose "
            "another store, or replace this one with --overwrite."
        )
    if store.format_version == 1 and _stored_tables(store, ensemble) is None:
        return (
            f"has lost {TABLES}, and was begun from other input, or by a release that worded its "
            "notes on that input differently. Restore that object or the input, choose another "
            "store, or replace this one with --overwrite."
        )
    return (
        "was begun from other input: the file has changed since, or the recipe names another file "
        "or record. Restore the input, choose another store, or replace this one with --overwrite."
    )
