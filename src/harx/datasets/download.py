"""Find a data set on this machine, or fetch it."""

import os
import shutil
import stat
import zipfile
from dataclasses import dataclass
from pathlib import Path

from harx.core.errors import InputError
from harx.core.folders import cache_folder, data_folder, replacing, scratch_beside
from harx.datasets.fetch import FAULTS, fetch_zip
from harx.readers.files.archive import is_litter

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


@dataclass(frozen=True)
class Source:
    """Where a public data set is published. harx goes there only if no copy is installed.

    address: The URL of the publisher's zip. Prefer one whose content cannot change, such as a commit's.
    sha256: The zip's SHA-256, in hexadecimal. A download that differs is set aside until the user accepts it. Left
        empty, any whole zip is taken.
    by_hand: True if the address is a page for people. harx then downloads nothing, and tells the user where to go.
    """

    address: str
    sha256: str = ""
    by_hand: bool = False


def installed(name: str) -> Path | None:
    """The data set's folder or zip, if it is on this machine."""
    places = [folder / own for folder in (data_folder(), _spare_folder()) for own in (name, f"{name}.zip")]
    copies = [path for path in places if _holds_anything(path)]
    # A damaged zip counts only if there is nothing better, so that reading it says what is wrong.
    whole = [path for path in copies if path.is_dir() or zipfile.is_zipfile(path)]
    return next(iter(whole or copies), None)


def _holds_anything(path: Path) -> bool:
    """An unpacking or a copy that was cut short can leave empty folders and files."""
    if path.is_dir():
        return any(_holds_anything(child) for child in path.iterdir() if not is_litter(child.name))
    return path.is_file() and path.stat().st_size > 0


def _spare_folder() -> Path:
    """Where data sets go if the data folder is read-only."""
    return cache_folder() / "datasets"


def _writable_folder() -> Path:
    folder = data_folder()
    nearest_existing = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    # The mode is checked too because os.access lets the superuser write anywhere.
    writable = os.access(nearest_existing, os.W_OK) and nearest_existing.stat().st_mode & _WRITE_BITS
    return folder if writable else _spare_folder()


def locate(name: str, source: Source) -> Path:
    """The data set's zip or folder, downloaded if it is missing."""
    if path := installed(name):
        return path
    mirror = os.environ.get("HARX_MIRROR", "").rstrip("/")
    address = f"{mirror}/{name}.zip" if mirror else source.address
    remedy = f"Get it from {address} and then run: harx data add {name} PATH"
    if os.environ.get("HARX_OFFLINE", "").lower() not in ("", "0", "false", "no"):
        raise InputError(f"{name} is not in {data_folder()}, and HARX_OFFLINE forbids a download. {remedy}")
    if source.by_hand and not mirror:
        raise InputError(f"{name} is not in {data_folder()}, and its publisher has no direct download. {remedy}")
    return _download(name, address, source.sha256, remedy)


def _download(name: str, address: str, sha256: str, remedy: str) -> Path:
    """The zip appears under its name only once it is whole and checked."""
    path = _writable_folder() / f"{name}.zip"
    with replacing(path) as scratch:
        try:
            digest = fetch_zip(address, scratch, f"Downloading {name}")
        except (*FAULTS, ValueError) as error:
            raise ConnectionError(f"{name} could not be downloaded ({error}). {remedy}") from None
        if sha256 and digest != sha256:
            kept = scratch.replace(path.with_name(f"{name}.unverified.zip"))
            raise InputError(
                f"{address} has SHA-256 {digest}, but {sha256} was expected. The publisher may have changed "
                f"the file. If you trust it, accept it with: harx data add {name} {kept}"
            )
    return path


def install(name: str, path: Path) -> Path:
    """Copy a user's zip or folder to where `locate` finds it."""
    if present := installed(name):
        raise InputError(f"{name} is already installed at {present}. Remove that copy first if this one replaces it.")
    target = _writable_folder() / (name if path.is_dir() else f"{name}.zip")
    if target.resolve().is_relative_to(path.resolve()):
        raise InputError(f"{path} holds harx's own data folder. Give the folder of {name} alone.")
    if target.is_dir():
        if any(target.iterdir()):
            raise InputError(f"{target} holds no data, and is in the way. Remove it.")
        target.rmdir()
    scratch = scratch_beside(target)
    try:
        if path.is_dir():
            shutil.copytree(path, scratch)
        else:
            shutil.copyfile(path, scratch)
        return scratch.replace(target)
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        else:
            scratch.unlink(missing_ok=True)
