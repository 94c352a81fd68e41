"""Fetch a whole zip from an address, or say what went wrong.

pooch lacks what matters here. It has no limit on size, heeds no Retry-After, waits without end on a server that
trickles, cannot tell a cut reply or a web page from a changed file, and discards a file whose hash differs, which a
user may want to accept.
"""

import hashlib
import http.client
import ssl
import time
import urllib.error
import urllib.request
import zipfile
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from http import HTTPStatus
from pathlib import Path

from harx.core import progress
from harx.readers.files.archive import DAMAGE, MAX_UNPACKED

ATTEMPTS = 4
PAUSE = 0.5  # seconds before the second attempt; it doubles each time
LONGEST_PAUSE = 300  # seconds that a server may ask for
MAX_DOWNLOAD = 4 * 2**30  # bytes
TIMEOUT = 30  # seconds, in which a server must send STALLED_BYTES
STALLED_BYTES = 2**12
FAULTS = (urllib.error.URLError, http.client.HTTPException, ssl.SSLError, ConnectionError, TimeoutError)

_BLOCK_BYTES = 2**18


def fetch_zip(address: str, path: Path, label: str) -> str:
    """Write the zip to `path`, and give its SHA-256. It raises one of FAULTS, or ValueError if it is too large."""
    for attempt in range(ATTEMPTS - 1):
        try:
            return _fetch_once(address, path, label)
        except FAULTS as error:
            if not _worth_retrying(error):
                raise
            pause = max(PAUSE * 2**attempt, _pause_asked_for(error))
            if pause > LONGEST_PAUSE:
                raise ConnectionError(f"the server asks to try again in {pause / 60:,.0f} minutes") from None
            with progress.track(f"{label}: {error}. Trying again in {pause:.0f} s", None):
                time.sleep(pause)
    return _fetch_once(address, path, label)


def _worth_retrying(error: Exception) -> bool:
    if not isinstance(error, urllib.error.HTTPError):
        return True
    server_fault = error.code >= HTTPStatus.INTERNAL_SERVER_ERROR
    return server_fault or error.code in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


def _pause_asked_for(error: Exception) -> float:
    """Retry-After is a number of seconds, or a date."""
    asked = error.headers.get("Retry-After", "").strip() if isinstance(error, urllib.error.HTTPError) else ""
    if asked.isdecimal():
        return float(asked)
    date = parsedate_tz(asked)
    return mktime_tz(date) - time.time() if date else 0


def _fetch_once(address: str, path: Path, label: str) -> str:
    digest = hashlib.sha256()
    request = urllib.request.Request(address, headers={"User-Agent": "harx"})
    with urllib.request.urlopen(request, timeout=TIMEOUT) as response, path.open("wb") as file:
        size = response.length or 0
        due, deadline = STALLED_BYTES, time.monotonic() + TIMEOUT
        with progress.track(label, size or None) as advance:
            while block := response.read1(_BLOCK_BYTES):
                if max(size, file.tell()) > MAX_DOWNLOAD:
                    raise ValueError(f"it is larger than {MAX_DOWNLOAD >> 30} GiB")
                file.write(block)
                digest.update(block)
                advance(len(block))
                if file.tell() >= due:
                    due, deadline = file.tell() + STALLED_BYTES, time.monotonic() + TIMEOUT
                elif time.monotonic() > deadline:
                    raise TimeoutError(f"it timed out, with under {STALLED_BYTES:,} bytes in {TIMEOUT:g} seconds")
        if file.tell() < size:
            raise ConnectionError(f"the connection closed after {file.tell():,} of {size:,} bytes")
    _check_whole(path)
    return digest.hexdigest()


def _check_whole(path: Path) -> None:
    with suppress(*DAMAGE, ValueError), zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        # A zip that is cut just after one inside it would pass for that one.
        starts_at_first_byte = any(entry.header_offset == 0 for entry in entries)
        too_large_to_test = sum(entry.file_size for entry in entries) > MAX_UNPACKED  # Reading it will say so.
        if starts_at_first_byte and (too_large_to_test or archive.testzip() is None):
            return
    with path.open("rb") as file:
        start = file.read(1024).lower()
    if b"<html" in start or b"<!doctype html" in start:
        raise ConnectionError("a web page came in place of the file, as from a proxy or a network that wants a login")
    raise ConnectionError(f"the {path.stat().st_size:,} bytes that came are not a whole zip")
