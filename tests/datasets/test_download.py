"""A data set is installed whole and checked, or not at all."""

import hashlib
import io
import threading
import time
import zipfile
from contextlib import suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from helpers import mhealth_files, write

from harx.core.folders import data_folder
from harx.datasets import download
from harx.datasets.mhealth import MHealth


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A mirror on loopback. It answers as `script` says, then in full."""
    content = write(tmp_path / "source.zip", mhealth_files()).read_bytes()
    whole = {"Content-Length": len(content)}
    outer = io.BytesIO()
    with zipfile.ZipFile(outer, "w") as archive:
        archive.writestr("inner.zip", content)
    replies = {
        "cut": (200, whole, content[:100]),
        "cut without a length": (200, {}, content[:-30]),
        "cut after an inner zip": (200, {}, outer.getvalue()[:-30]),
        "garbled": (200, whole, content[:100] + bytes(20) + content[120:]),
        "page": (200, {}, b"<!DOCTYPE html><html>Please log in</html>"),
        "stalled": (200, {}, content[:100]),
        "trickling": (200, {}, content[:100]),
        "wait seconds": (429, {"Retry-After": 7}, b""),
        "wait until": (503, {"Retry-After": formatdate(time.time() + 60, usegmt=True)}, b""),
        "wait a day": (429, {"Retry-After": 86400}, b""),
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests += 1
            action = httpd.script.pop(0) if httpd.script else 200
            status, headers, body = replies.get(action, (action, whole, content))
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(body)
                while action in ("stalled", "trickling") and not httpd.over.wait(0.05):
                    self.wfile.write(b"x" * (action == "trickling"))

        def log_message(self, *args):
            pass

    httpd = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    httpd.script = []
    httpd.requests = 0
    httpd.pauses = []
    httpd.over = threading.Event()
    httpd.sha256 = hashlib.sha256(content).hexdigest()
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    address = f"http://127.0.0.1:{httpd.server_port}"
    monkeypatch.setenv("HARX_MIRROR", address)
    monkeypatch.setenv("HARX_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(time, "sleep", httpd.pauses.append)
    monkeypatch.setattr(MHealth, "source", download.Source(address, httpd.sha256))
    yield httpd
    httpd.over.set()
    httpd.shutdown()
    httpd.server_close()


def test_retries_then_installs_once(server, harx):
    server.script = [503, "cut"]
    assert "2 subjects" in harx("data", "get", "mhealth").out
    harx("data", "get", "mhealth")
    assert server.requests == 3
    assert "mhealth: installed" in harx("data", "list").out


@pytest.mark.parametrize(("script", "requests"), [(["cut"] * 9, 4), ([404], 1)])
def test_a_failed_download_leaves_nothing(server, harx, script, requests):
    server.script = script
    assert "harx data add mhealth" in harx("data", "get", "mhealth", code=1).err
    assert (server.requests, list(data_folder().iterdir())) == (requests, [])


@pytest.mark.parametrize(
    ("reply", "blame"),
    [
        ("cut without a length", "not a whole zip"),
        ("cut after an inner zip", "not a whole zip"),
        ("garbled", "not a whole zip"),
        ("page", "a web page"),
    ],
)
def test_what_is_not_the_whole_file_is_tried_again_and_never_kept(server, harx, reply, blame):
    server.script = [reply] * 5
    message = harx("data", "get", "mhealth", code=1).err
    assert blame in message
    assert "publisher" not in message
    assert (server.requests, list(data_folder().iterdir())) == (4, [])
    assert "2 subjects" in harx("data", "get", "mhealth").out


def test_a_server_is_left_alone_for_as_long_as_it_asks(server, harx):
    server.script = ["wait a day", "wait seconds", "wait until"]
    assert "1,440 minutes" in harx("data", "get", "mhealth", code=1).err
    harx("data", "get", "mhealth")
    assert server.pauses == [7, pytest.approx(45, abs=16)]


@pytest.mark.parametrize("reply", ["stalled", "trickling"])
def test_a_stalled_server_times_out(server, harx, monkeypatch, reply):
    monkeypatch.setattr("harx.datasets.fetch.TIMEOUT", 0.2)
    server.script = [reply] * 4
    assert "timed out" in harx("data", "get", "mhealth", code=1).err


@pytest.mark.parametrize("left", [None, "MHEALTHDATASET/mHealth_subject1.log", ".DS_Store"])
def test_a_folder_without_data_does_not_hide_the_zip(harx, left):
    write(data_folder() / "mhealth.zip", mhealth_files())
    (data_folder() / "mhealth").mkdir()
    if left:
        write(data_folder() / "mhealth", {left: "x" * left.startswith(".")})
    assert "2 subjects" in harx("data", "get", "mhealth").out


def test_an_empty_folder_or_zip_does_not_stop_an_install(server, harx, tmp_path):
    (data_folder() / "mhealth").mkdir(parents=True)
    (data_folder() / "mhealth.zip").touch()
    assert "2 subjects" in harx("data", "get", "mhealth").out
    (data_folder() / "mhealth.zip").unlink()
    assert "2 subjects" in harx("data", "add", "mhealth", write(tmp_path / "mine", mhealth_files())).out


def test_another_hash_is_reported_and_can_be_accepted(server, harx, monkeypatch):
    monkeypatch.setattr(MHealth, "source", download.Source(MHealth.source.address, "0" * 64))
    message = harx("data", "get", "mhealth", code=2).err
    assert server.sha256 in message
    assert "0" * 64 in message
    assert download.installed("mhealth") is None
    assert "2 subjects" in harx(*message.split("with: harx ")[1].split()).out


def test_offline_gives_the_address_and_the_command(harx):
    message = harx("run", "glcm_mhealth", code=2).err
    assert MHealth.source.address in message
    assert "harx data add mhealth" in message


def test_add_checks_first_and_respects_a_read_only_folder(harx, tmp_path):
    harx("data", "add", "mhealth", write(tmp_path / "wrong.zip", {"a.txt": "1"}), code=2)
    data_folder().mkdir(mode=0o555)
    harx("data", "add", "mhealth", write(tmp_path / "mine", mhealth_files()))
    assert not list(data_folder().iterdir())
    assert "already installed" in harx("data", "add", "mhealth", tmp_path / "mine", code=2).err
