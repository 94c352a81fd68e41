"""A real Dask cluster on loopback, whose workers come late, differ and die."""

import functools
import os
import shutil
import signal
import socket
import subprocess
from functools import partial
from pathlib import Path

import pytest
from helpers import ROOT
from processes import ARGUMENTS, entries, launch, wait_until

pytestmark = pytest.mark.slow
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
dask = partial(launch, module="dask", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster:
    """Its workers have a folder of their own for their cache and data."""

    def __init__(self, folder):
        from distributed import Client

        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.folder = folder
        self.processes = [dask("scheduler", *LOCAL, "--port", port)]
        self.client = Client(self.address, timeout=120)

    def add_workers(self, count=1, first_on_path=None):
        before = len(self.client.nthreads())
        environment = os.environ | {"HARX_CACHE": str(self.folder / "cache"), "HARX_DATA": str(self.folder / "data")}
        if first_on_path:
            environment["PYTHONPATH"] = os.pathsep.join([str(first_on_path), os.environ.get("PYTHONPATH", "")])
        command = ["worker", self.address, *LOCAL, "--no-nanny", "--nthreads", 2]
        workers = [dask(*command, cwd=self.folder, env=environment) for _ in range(count)]
        self.processes += workers
        self.client.wait_for_workers(before + count, timeout=120)
        return workers

    def run(self, spec, **options):
        process = launch("run", spec, *ARGUMENTS, "--out", "out", "--scheduler", self.address, **options)
        self.processes.append(process)
        return process


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "worker").mkdir()
    cluster = Cluster(tmp_path / "worker")
    yield cluster
    cluster.client.close()
    for process in cluster.processes:
        process.kill()
        process.wait()


def wait_for_progress(process, more=10):
    done = len(entries())
    wait_until(lambda: len(entries()) > done + more or process.poll() is not None)


def test_a_run_survives_the_loss_of_a_worker_and_of_the_client(spec, undisturbed, cluster):
    workers = cluster.add_workers(2)
    first = cluster.run(spec)
    wait_for_progress(first)
    first.kill()
    assert first.wait() == -signal.SIGKILL, first.stderr.read()

    second = cluster.run(spec)
    wait_for_progress(second)
    workers[0].kill()
    assert len(entries()) < 120, "The run was over before the worker was lost."
    _, err = second.communicate(timeout=180)
    assert second.returncode == 0, err
    assert "Traceback" not in err
    assert Path("out/scores.csv").read_bytes() == undisturbed
    assert not (cluster.folder / "cache").exists()
    assert not (cluster.folder / "data").exists()


def test_without_workers_a_run_says_that_it_waits_and_then_stops(harx, spec, undisturbed, cluster):
    (worker,) = cluster.add_workers()
    process = cluster.run(spec, env=os.environ | {"HARX_WORKER_WAIT": "2"})
    wait_for_progress(process)
    worker.kill()
    _, err = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "Waiting up to 2 seconds" in err
    assert "Finished work is kept" in err
    assert len(entries()) > 10
    harx("run", spec, *ARGUMENTS, "--out", "out")
    assert Path("out/scores.csv").read_bytes() == undisturbed


@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_a_scheduler_that_dies_or_freezes_ends_the_run(spec, cluster, fault):
    cluster.add_workers()
    cluster.client.close()
    process = cluster.run(spec, env=os.environ | {"HARX_WORKER_WAIT": "3"})
    wait_for_progress(process)
    cluster.processes[0].send_signal(getattr(signal, fault))
    _, err = process.communicate(timeout=90)
    assert (process.returncode, "Traceback" in err) == (1, False), err
    assert "Finished work is kept" in err


def test_a_late_worker_with_other_code_computes_nothing(harx, spec, undisturbed, cluster, tmp_path):
    other = shutil.copytree(ROOT / "src/harx", tmp_path / "other/harx")
    base = other / "classifiers/base.py"
    base.write_text(base.read_text("utf-8").replace("argmax", "argmin"), "utf-8")
    (good,) = cluster.add_workers()
    process = cluster.run(spec)
    wait_for_progress(process)
    good.kill()
    wait_until(lambda: not cluster.client.nthreads())
    cluster.add_workers(first_on_path=other.parent)
    _, err = process.communicate(timeout=180)
    assert "its harx has other code" in err
    assert process.returncode == 2
    harx("run", spec, *ARGUMENTS, "--out", "out")
    assert Path("out/scores.csv").read_bytes() == undisturbed


def test_a_worker_with_another_emd_signal_is_refused(harx, spec, cluster, tmp_path):
    pytest.importorskip("PyEMD")
    record = tmp_path / "other/EMD_signal-0.1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: EMD-signal\nVersion: 0.1\n")
    cluster.add_workers(first_on_path=record.parent)
    assert "its EMD-signal is 0.1, not" in harx("run", spec, "--scheduler", cluster.address, code=2).err


def test_code_that_changes_under_a_running_worker_is_noticed(monkeypatch, tmp_path):
    from harx.engine import installation

    source = tmp_path / "plug_in.py"
    source.write_text("K = 1")
    monkeypatch.setattr(installation, "_packages", lambda: {"plug_in": [source]})
    monkeypatch.setattr(installation, "_at_first", functools.cache(installation._at_first.__wrapped__))
    ours = installation.describe()
    assert installation.difference(ours | {"only_there": "1"}) == ""
    assert installation.difference(ours | {"plug_in": "other"}) == "its plug_in has other code"
    os.utime(source, (0, 0))
    assert "changed while it ran" in installation.difference(ours)


def test_no_scheduler_at_the_address(harx, spec):
    assert "no Dask scheduler answers" in harx("run", spec, "--scheduler", f"tcp://127.0.0.1:{free_port()}", code=2).err
    assert "would be ignored" in harx("run", spec, "--scheduler", "tcp://127.0.0.1:1", "--jobs", 2, code=2).err
