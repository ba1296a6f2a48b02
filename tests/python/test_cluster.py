"""A real cluster of two worker processes, on loopback."""

import shutil

import pytest
from distributed import Client, LocalCluster

import pitpn
from support import COMB, ENDLESS, ctrl_c_when, has_worked, meanwhile, searches

# No part of COMB with more than a few values of `x` ends within this limit.
SMALL = {"engine": "classes", "max_classes": 30}


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def begun():
    """ENDLESS with just `a < 4` unknown, however busy the machine is."""
    return pitpn.check(text=ENDLESS, engine="classes", max_classes=50)


def regions(result):
    return {name: (it.holds, it.fails, it.unknown, it.optimum) for name, it in result.items()}


def test_parts_that_reach_their_limit_are_split_again(client, capsys):
    assert pitpn.check(text=COMB, **SMALL)["emptied"].verdict == "unknown"
    result = pitpn.check(text=COMB, client=client, parts=2, **SMALL)
    assert regions(result) == regions(pitpn.check(text=COMB))
    assert any(timing.parent is not None for timing in result.timings)
    assert result["emptied"].trace.kind == "counterexample"
    assert "100%" in capsys.readouterr().err


def test_a_bound_is_exact_once_every_part_is(client):
    question = {"text": COMB, "ask": "sup(time when left >= 3)", "where": "b == 0"}
    assert pitpn.check(**question, **SMALL)["ask"].verdict == "unknown"
    answer = pitpn.check(**question, client=client, parts=2, progress=False, **SMALL)["ask"]
    assert (answer.optimum, answer.bounds) == (pitpn.Optimum(10, attained=True), None)
    assert answer.trace.valuation["x"] >= 15


def test_workers_need_no_files(client, tmp_path):
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "sizes.pitpn").write_text("const batch = 2")
    (tmp_path / "library" / "all.pitpn").write_text('import "sizes.pitpn"\nconst size = batch + 1')
    model = tmp_path / "model.pitpn"
    model.write_text('import "library/all.pitpn"' + COMB.replace("3*left", "size*left"))
    begun = pitpn.check(model, **SMALL)
    shutil.rmtree(tmp_path)
    result = pitpn.resume(begun, client=client, progress=False, **SMALL)
    assert result.timings
    assert regions(result) == regions(pitpn.check(text=COMB))


def test_a_killed_worker_costs_no_answer(client):
    before, seen = set(client.nthreads()), set()

    def kill_a_busy_worker():
        for search in searches():
            seen.add(search.pid)
            if len(seen) > 4 and "--resume" in search.cmdline():
                search.parent().kill()
                return True
        return False

    with meanwhile(kill_a_busy_worker):
        result = pitpn.check(text=COMB, client=client, parts=18, progress=False, **SMALL)
    assert before - set(client.nthreads())
    assert regions(result) == regions(pitpn.check(text=COMB))
    client.wait_for_workers(2, timeout=60)


def test_a_killed_search_runs_again(client):
    def kill_a_search():
        parts = [search for search in searches() if "--resume" in search.cmdline()]
        return bool(parts) and parts[0].kill() is None

    with meanwhile(kill_a_search):
        result = pitpn.check(text=COMB, client=client, progress=False, **SMALL)
    assert regions(result) == regions(pitpn.check(text=COMB))


def test_an_interrupted_run_returns_what_is_proved_and_can_be_resumed(client, begun, tmp_path):
    with ctrl_c_when(lambda: sum(map(has_worked, searches())) == 2):
        cut = pitpn.resume(begun, client=client, engine="classes", parts=2, part_timeout=600)
    assert not searches()
    calm = cut["calm"]
    assert (cut.interrupted, calm.fails.text, calm.unknown.text) == (True, "a >= 4", "a < 4")
    assert calm.obstacles[0].code == "cancelled"
    # Both parts were running, and handed in what they had.
    assert len(cut.timings) == 2

    cut.save(tmp_path / "cut.json")
    whole = pitpn.resume(pitpn.merge(tmp_path / "cut.json"), client=client, parts=2)
    assert regions(whole) == regions(pitpn.check(text=ENDLESS))
    assert (whole["calm"].verdict, whole.interrupted) == ("depends", False)


def test_a_query_that_never_ends_stops_at_the_timeout(client, begun):
    result = pitpn.resume(begun, client=client, engine="classes", timeout=1, part_timeout=0.1)
    assert result["calm"].obstacles[0].message == "The time limit of 1 s was reached."
    assert (result["calm"].unknown.text, result.interrupted, searches()) == ("a < 4", False, [])


def test_splitting_ends_at_a_limit_that_no_part_meets(client, begun, monkeypatch):
    monkeypatch.setattr("pitpn._cluster._MOST_SPLITS_FOR_SIZE", 1)
    result = pitpn.resume(begun, client=client, parts=2, timeout=None, **SMALL)
    assert (len(result.timings), result["calm"].obstacles[0].code) == (2 + 8, "max-classes")


def test_a_first_run_is_enough(client):
    result = pitpn.check(text=ENDLESS, client=client, first=True, timeout=None, engine="classes")
    assert result["calm"].trace.kind == "counterexample"


def test_one_valuation_is_not_split(client):
    result = pitpn.check(text=ENDLESS, constants={"a": 1}, client=client, timeout=None, **SMALL)
    assert (len(result.timings), result["calm"].obstacles[0].code) == (1, "max-classes")


def test_mistakes_are_found_before_any_part_is_sent(client):
    with pytest.raises(pitpn.ModelError):
        pitpn.check(text="query q: EF nowhere > 0", client=client)
