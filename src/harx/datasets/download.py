"""Find a data set on this machine, or fetch it.

pooch would not save code here: it has no limit on size, and discards a file whose hash differs, which a user may
want to accept.
"""

import hashlib
import http.client
import os
import shutil
import time
import urllib.error
import urllib.request
import zipfile
from dataclasses import dataclass
from pathlib import Path

from harx.core import progress
from harx.core.errors import InputError
from harx.core.folders import cache_folder, data_folder, replacing, scratch_beside

ATTEMPTS = 4
PAUSE = 0.5  # seconds before the second attempt; it doubles each time
MAX_DOWNLOAD = 4 * 2**30


@dataclass(frozen=True)
class Source:
    address: str
    sha256: str = ""
    by_hand: bool = False  # the address is a page for people, not the archive


def installed(name: str) -> Path | None:
    folders = (data_folder(), cache_folder() / "datasets")
    return next((p for folder in folders for p in (folder / name, folder / f"{name}.zip") if p.exists()), None)


def destination() -> Path:
    """The data folder, or a corner of the cache if that is read-only."""
    folder = data_folder()
    existing = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    # The mode is checked too because os.access lets the superuser write anywhere.
    writable = os.access(existing, os.W_OK) and existing.stat().st_mode & 0o222
    return folder if writable else cache_folder() / "datasets"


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
    path = destination() / f"{name}.zip"
    with replacing(path) as scratch:
        try:
            digest = _fetch(address, scratch, name)
        except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError, ValueError) as error:
            raise ConnectionError(f"{name} could not be downloaded ({error}). {remedy}") from None
        if source.sha256 and digest != source.sha256:
            kept = scratch.replace(path.with_name(f"{name}.unverified.zip"))
            raise InputError(
                f"{address} has SHA-256 {digest}, but {source.sha256} was expected. The publisher may have changed "
                f"the file. If you trust it, accept it with: harx data add {name} {kept}"
            )
        if not zipfile.is_zipfile(scratch):
            raise ConnectionError(f"what {address} sent is not a whole zip archive. {remedy}")
    return path


def _fetch(address: str, path: Path, name: str) -> str:
    for attempt in range(ATTEMPTS - 1):
        try:
            return _fetch_once(address, path, name)
        except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError) as error:
            if isinstance(error, urllib.error.HTTPError) and error.code < 500 and error.code not in (408, 429):
                raise
            time.sleep(PAUSE * 2**attempt)
    return _fetch_once(address, path, name)


def _fetch_once(address: str, path: Path, name: str) -> str:
    digest = hashlib.sha256()
    request = urllib.request.Request(address, headers={"User-Agent": "harx"})
    with urllib.request.urlopen(request, timeout=30) as response, path.open("wb") as file:
        size = int(response.headers.get("Content-Length") or 0)
        with progress.track(f"Downloading {name}", size or None) as advance:
            while block := response.read(2**18):
                if max(size, file.tell()) > MAX_DOWNLOAD:
                    raise ValueError(f"it is larger than {MAX_DOWNLOAD >> 30} GiB")
                file.write(block)
                digest.update(block)
                advance(len(block))
        if file.tell() < size:
            raise ConnectionError(f"the connection closed after {file.tell():,} of {size:,} bytes")
    return digest.hexdigest()


def install(name: str, path: Path) -> Path:
    """Copy a user's zip or folder to where `locate` finds it."""
    if present := installed(name):
        raise InputError(f"{name} is already installed at {present}. Remove that copy first if this one replaces it.")
    target = destination() / (name if path.is_dir() else f"{name}.zip")
    if target.resolve().is_relative_to(path.resolve()):
        raise InputError(f"{path} holds harx's own data folder. Give the folder of {name} alone.")
    scratch = scratch_beside(target)
    try:
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, scratch)
        return scratch.replace(target)
    finally:
        shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink(missing_ok=True)
