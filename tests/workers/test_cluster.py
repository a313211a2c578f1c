"""Against a real Dask scheduler and workers, which the tests start on loopback."""

import json
import os
import shutil
import signal
import socket
import sys

import pytest

import cosim

pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start_scheduler(holding):
    file = holding.folder / "scheduler.json"
    process = holding.start(
        "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file
    )
    holding.wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def start_worker(holding, address):
    options = ("--nthreads", 1, "--no-nanny")
    return holding.start("distributed.cli.dask_worker", address, *LOOPBACK, *options)


def start_batch(holding, inputs, address, out):
    options = ("--scheduler", address, "--allow-code", "--no-plots", "--out", out)
    return holding.start("cosim", "batch", inputs / "held.toml", *options)


def test_a_cluster_that_loses_a_worker_gives_the_same_runs(reference, inputs, holding, tmp_path):
    _, address = start_scheduler(holding)
    batch = start_batch(holding, inputs, address, tmp_path / "out")
    holding.wait_until(lambda: "Waiting for a worker" in batch.output())
    # No worker can read the inputs: they are gone before the first one starts.
    shutil.rmtree(inputs)
    workers = [start_worker(holding, address) for _ in range(2)]
    holding.wait_until(holding.held)
    victim = holding.held()[0][1]
    assert victim in [worker.pid for worker in workers]
    os.kill(victim, signal.SIGKILL)
    holding.release()
    holding.wait_until(lambda: batch.poll() is not None)
    assert batch.returncode == 0, batch.output()
    runs = (tmp_path / "out" / "runs.csv").read_bytes()
    assert runs == (reference.folder / "runs.csv").read_bytes()


def test_a_cluster_samples_the_same_trains(holding):
    _, address = start_scheduler(holding)
    start_worker(holding, address)
    options = {"strategies": ["as-built"], "seeds": 1, "duration_s": 400}
    there = cosim.compare("short-storage", scheduler=address, **options).table("risk")
    assert any(row["branched"] for row in there)
    assert there == cosim.compare("short-storage", jobs=1, **options).table("risk")


def test_losing_the_scheduler_ends_the_batch_and_keeps_its_runs(inputs, holding, tmp_path):
    scheduler, address = start_scheduler(holding)
    start_worker(holding, address)
    batch = start_batch(holding, inputs, address, tmp_path / "out")
    holding.wait_until(lambda: len(list(tmp_path.glob("out/store/*.run"))) == 3)
    scheduler.kill()
    holding.wait_until(lambda: batch.poll() is not None)
    assert batch.returncode == 1
    assert f"the cluster at {address} failed" in batch.output()
    assert "finished (3) are kept" in batch.output()
    assert "Traceback" not in batch.output()


def test_an_address_with_no_scheduler_is_refused(inputs, monkeypatch):
    monkeypatch.setattr("cosim.workers.cluster._CONNECT_WITHIN_S", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(cosim.InputError, match="no Dask scheduler answers"):
            cosim.batch(inputs / "study.toml", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


def test_without_dask_the_package_is_named(inputs, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(cosim.InputError, match="pip install distributed"):
        cosim.batch(inputs / "study.toml", scheduler="unused")


def test_a_worker_with_other_versions_refuses_the_job():
    from cosim.workers.cluster import _on_dask_worker

    with pytest.raises(cosim.RunError, match=r"this machine has cosim 0\.0; install the same"):
        _on_dask_worker(b"", "cosim 0.0", 1)
