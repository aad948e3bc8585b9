"""Stores on disk: syncing, file systems without hard links, and copies that users save."""

import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import xarray as xr
import zarr

import wavestore
from tests.support import begin_store, files_of, write_store
from tests.wavestore.growth import small
from wavestore.failures import StoreError
from wavestore.location import locate
from wavetasks import InputError


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published") / "sea.zarr"
    write_store(small(2), folder)
    return folder


def refusing(number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    return refuse


def test_every_file_and_name_is_synced_before_the_store_is_published(tmp_path, monkeypatch):
    store, replace, fsync = tmp_path / "out/sea.zarr", Path.replace, os.fsync
    durable, publications = set(), []

    def syncing(descriptor):
        # Syncing a file keeps its content, and syncing a folder keeps the names in it.
        inode = os.fstat(descriptor).st_ino
        names = os.listdir(descriptor) if os.path.isdir(descriptor) else [None]  # noqa: PTH112, PTH208
        fsync(descriptor)
        durable.update((inode, name) for name in names)

    def at_risk(path):
        has_content = path.is_dir() or (path.stat().st_ino, None) in durable
        return not has_content or (path.parent.stat().st_ino, path.name) not in durable

    def replacing(temporary, path):
        assert (temporary.stat().st_ino, None) in durable
        if b'"published"' in temporary.read_bytes():
            publications.append(
                [each for each in tmp_path.rglob("*") if at_risk(each)] == [temporary]
            )
        return replace(temporary, path)

    monkeypatch.setattr(os, "fsync", syncing)
    monkeypatch.setattr(Path, "replace", replacing)
    write_store(small(2), store)
    assert publications == [True]


def test_a_failed_sync_is_an_error_and_keeps_the_old_object(tmp_path, monkeypatch):
    location = locate(tmp_path)
    location.put("key", b"old")
    monkeypatch.setattr(os, "fsync", refusing(errno.EIO))
    with pytest.raises(StoreError, match="Input/output error"):
        location.put("key", b"new")
    assert files_of(tmp_path) == {"key": b"old"}


def test_a_file_system_without_hard_links_holds_a_store(tmp_path, published, monkeypatch):
    monkeypatch.setattr(os, "link", refusing(errno.EPERM))
    write_store(small(2), tmp_path / "s")
    assert files_of(tmp_path / "s") == files_of(published)

    location = locate(tmp_path / "race")
    with ThreadPoolExecutor(8) as pool:
        won = list(pool.map(location.put_new, ["first"] * 8, [b"%d" % n for n in range(8)]))
    assert won.count(True) == 1
    assert files_of(tmp_path / "race") == {"first": b"%d" % won.index(True)}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("opener", [wavestore.open, xr.open_zarr])
def test_a_copy_saved_from_a_dataset_is_no_store_and_is_never_replaced(published, tmp_path, opener):
    opener(published).isel(member=[0]).to_zarr(tmp_path)
    before = files_of(tmp_path)
    for read in (wavestore.open, wavestore.status):
        with pytest.raises(InputError, match="such as a copy"):
            read(tmp_path)
    for overwrite in (False, True):
        with pytest.raises(InputError, match="not a wavetasks store"):
            begin_store(small(2), tmp_path, overwrite)
    assert files_of(tmp_path) == before


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_store_to_which_a_user_added_an_attribute_is_still_one(published, tmp_path):
    store = shutil.copytree(published, tmp_path / "s")
    zarr.open_group(store).attrs["project"] = "mine"
    assert wavestore.open(store).attrs["project"] == "mine"
