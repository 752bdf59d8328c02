"""A Dask cluster of real worker processes, on loopback."""

import os
import socket
from types import SimpleNamespace

import psutil
import pytest

from jutaek import InputError, run_review
from jutaek.projection.execution.cluster import Cluster, build_id
from tests.support import EXAMPLE, QUICK

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def test_a_worker_killed_in_mid_run_changes_no_figure(sample, cluster, monkeypatch):
    monkeypatch.setattr("jutaek.projection.book.PART", 100)  # so the book is two parts
    settings = QUICK | {"stochastic.paths": 700, "analysis.paths": 2}
    with distributed.Client(cluster, set_as_default=False) as client:
        workers = list(client.run(os.getpid).values())
    killed = []

    def kill_one(stage, done, total):
        if stage == "random paths" and done == 1:
            psutil.Process(workers[0]).kill()
            killed.append(total)

    remote = run_review(
        sample, settings=settings, scheduler=cluster.scheduler_address, progress=kill_one
    )
    assert killed == [6]
    assert remote.to_dict() == run_review(sample, settings=settings).to_dict()


def test_representative_loans_give_the_same_figures_on_a_cluster(sample, cluster):
    settings = QUICK | {"stochastic.paths": 130, "stochastic.representative_loans": 40}
    settings |= {"stresses.crash.economy.house_price_shock": -0.3, "analysis.stress_paths": 4}
    remote = run_review(sample, settings=settings, scheduler=cluster.scheduler_address)
    assert remote.representative.loans == 40
    assert remote.to_dict() == run_review(sample, settings=settings).to_dict()


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr("jutaek.__version__", "0.0.1")
    with pytest.raises(InputError, match=r"has jutaek .* this machine has 0\.0\.1"):
        run_review(EXAMPLE, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("library", ["numpy", "scipy", "numba"])
def test_a_worker_with_another_version_of_a_library_is_refused(monkeypatch, library):
    with monkeypatch.context() as worker:
        worker.setattr(f"{library}.__version__", "0.0.1")
        builds = {"one": build_id()}
    client = SimpleNamespace(nthreads=lambda: {"one": 1}, run=lambda *_, **__: builds)
    with pytest.raises(InputError, match=rf"Worker one has .*{library} 0\.0\.1.* this machine"):
        Cluster(client, local=None)


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("jutaek.projection.execution.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            run_review(EXAMPLE, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
