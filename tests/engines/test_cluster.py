"""The parts of one question on a real Dask cluster, whose workers come and go."""

import os
import signal
from itertools import count

import pytest
from oracle import near_threshold

import reductions
import satverify
from satverify.engines.loop import cluster, loop
from satverify.support import dask

distributed = pytest.importorskip("distributed")


def test_a_cluster_gives_the_local_answers_and_a_killed_worker_loses_nothing(spectral_first, monkeypatch):
    graph = reductions.random_graph("clique", 150, 0.8)
    size = next(
        k
        for k in count(20)
        if satverify.verify(reductions.clique(graph, k).election, None, "w-jr").witness is None
    )
    election, *outcomes = near_threshold(2, "ejr", voters=60, rounds=24)
    how = {"engine": "search", "without": "heuristic"}
    claim = satverify.margin(election, outcomes[0]).claim.lower
    monkeypatch.setattr(cluster._Cluster, "longest", 5000)
    local = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    )
    with local, distributed.Client(local) as client:
        verdicts = [satverify.verify(election, o, scheduler=client, **how).verdict for o in outcomes]
        assert verdicts == ["satisfied", "violated"]
        found = satverify.margin(election, outcomes[0], scheduler=local.scheduler_address, **how).claim
        assert found.lower == found.upper == claim

        fair, unfair = (reductions.clique(graph, k).election for k in (size, size - 1))
        assert satverify.verify(unfair, None, "w-jr", scheduler=client, **how).verdict == "violated"
        doomed, steps, end = list(client.run(os.getpid).values())[:1], count(), loop.Loop._end

        assert doomed != [os.getpid()]

        def killing(*arguments):
            end(*arguments)
            if next(steps) > 5 and doomed:
                os.kill(doomed.pop(), signal.SIGKILL)

        here = satverify.verify(fair, None, "w-jr", threads=1, **how)
        monkeypatch.setattr(loop.Loop, "_end", killing)
        there = satverify.verify(fair, None, "w-jr", scheduler=client, **how)
        assert (there.verdict, there.nodes) == ("satisfied", here.nodes) and not doomed


def test_a_scheduler_that_tells_all_clients_something_as_one_arrives_is_still_reached():
    class Busy(distributed.SchedulerPlugin):
        times = 1

        def add_client(self, scheduler, client):
            if self.times:
                self.times -= 1
                scheduler.loop.add_callback(scheduler.report, {"op": "cancelled-keys", "keys": []})

    with distributed.LocalCluster(n_workers=0, dashboard_address=None, host="127.0.0.1") as local:
        local.scheduler.add_plugin(busy := Busy())
        with dask.connected(local.scheduler_address) as client:
            assert client.status == "running" and not busy.times
        busy.times = 100
        with pytest.raises(satverify.InputError, match="was interrupted"):
            dask.connected(local.scheduler_address).__enter__()
