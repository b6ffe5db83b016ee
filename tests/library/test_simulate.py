"""vr.simulate, on simulators with loops, and on a SimPy model."""

import importlib
import math
import multiprocessing
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import psutil
import pytest
from scipy import stats

import varred_helpers as vr
from tests.kinds import warns
from varred_helpers.methods import simulators

pytestmark = pytest.mark.filterwarnings("error")


def draws_to_pass(rng, level=1):
    """The mean is e^level, for a level up to 1."""
    count, total = 0, 0.0
    while total <= level:
        count, total = count + 1, total + rng.random()
    return count


def test_a_model_with_a_loop():
    estimate = vr.simulate(draws_to_pass, 5000, rng=1)
    assert abs(estimate.value - math.e) < 4 * estimate.std_error
    assert estimate.std_error == pytest.approx(math.sqrt((3 * math.e - math.e**2) / 5000), rel=0.06)
    assert estimate == vr.simulate(draws_to_pass, 5000, rng=1)


@pytest.mark.parametrize("spawns", [(0, 0), (2, 2), (1, 3)])
def test_partners_share_their_numbers_and_pairs_do_not(spawns):
    seen = [], []

    def model(rng, which):
        streams = [rng, *rng.spawn(spawns[which])]
        seen[which].append([stream.random() for stream in streams[:2]])
        return rng.random(1 + 5 * which).mean()  # the partner uses more numbers

    estimate = vr.simulate(partial(model, which=0), 401, against=partial(model, which=1), rng=2)
    assert seen[0] == seen[1] and estimate.n == 2 * len(seen[0]) == 400
    assert len(np.unique(seen[0])) == np.size(seen[0])


def third_wait(rng, service):
    """The third customer's wait at one server, with exponential gaps and services."""
    import simpy

    arrivals, services = rng.spawn(2)
    world = simpy.Environment()
    server, waits = simpy.Resource(world), []

    def customer(arrival, work):
        yield world.timeout(arrival)
        with server.request() as turn:
            yield turn
            waits.append(world.now - arrival)
            yield world.timeout(work)

    for arrival in arrivals.exponential(1, 3).cumsum():
        world.process(customer(arrival, services.exponential(service)))
    world.run()
    return waits[2]


def exact_third_wait(service):
    """By Spitzer's identity: E[S₁⁺] + E[S₂⁺]/2, where a step of S is a service less a gap."""
    p = service / (1 + service)  # that a gap ends before a service
    return service * (p + (2 * p**2 + 2 * p**2 * (1 - p)) / 2)


def test_a_simpy_model_alone_and_against_another():
    pytest.importorskip("simpy")
    slow, quick = partial(third_wait, service=0.9), partial(third_wait, service=0.8)
    alone = vr.simulate(slow, 4000, rng=3)
    assert abs(alone.value - exact_third_wait(0.9)) < 4 * alone.std_error
    gain = vr.simulate(slow, 4000, against=quick, rng=3)
    assert abs(gain.value - exact_third_wait(0.9) + exact_third_wait(0.8)) < 4 * gain.std_error
    assert gain.std_error < alone.std_error / 3


def test_progress_shows_only_when_it_is_slow(monkeypatch, capsys):
    vr.simulate(draws_to_pass, 1000, rng=4)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(simulators, "_PATIENCE", 0)
    vr.simulate(draws_to_pass, 1000, rng=4)
    assert "/1000" in capsys.readouterr().err


def test_a_model_that_seeds_itself_is_doubted():
    with warns("no spread"):
        vr.simulate(lambda rng: np.random.default_rng(1).random(), 100)


def test_a_model_that_carries_its_state_from_run_to_run_is_doubted():
    state = [0.0]

    def next_step(rng):
        state[0] = 0.9 * state[0] + rng.normal()
        return state[0]

    with warns("serial"):
        vr.simulate(next_step, 2000, rng=5)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (3.0, "function of rng"),
        (lambda: 1.0, r"model\(rng\)"),
        (lambda rng: None, "return statement"),
        (lambda rng: rng.random(5), "one real number"),
        (lambda rng: math.nan, "returned nan"),
    ],
)
def test_bad_models_are_named(model, words):
    with pytest.raises((TypeError, ValueError), match=words):
        vr.simulate(model, 10)


def job(rng, speed=1.0):
    work = rng.exponential()
    return {"cost": (work / speed) ** 2, "work": work}


@vr.diagnostics.quiet()
def test_outputs_models_and_controls():
    plain = vr.simulate(job, 4000, rng=1)
    controlled = vr.simulate(job, 4000, control_mean={"work": 1}, rng=1)
    assert (
        controlled.names == ("cost",) and abs(controlled[0].value - 2) < 4 * controlled[0].std_error
    )
    assert controlled["cost"].std_error < 0.6 * plain["cost"].std_error  # 1 − ρ² = 1/5

    both = vr.simulate({"slow": job, "quick": partial(job, speed=2)}, 4000, rng=1)
    assert both["slow", "work"] == both["quick", "work"] and both.n == 4000
    assert both.apply(lambda v: v["quick", "cost"] / v["slow", "cost"]).value == pytest.approx(0.25)

    gain = vr.simulate(job, 4000, against=partial(job, speed=2), control_mean={"work": 1}, rng=1)
    assert abs(gain["cost"].value - 1.5) < 4 * gain["cost"].std_error


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (job, {"control_mean": {"time": 1}}, "'cost', 'work'"),
        (job, {"control_mean": {"cost": 2, "work": 1}}, "none is left"),
        (job, {"control_mean": 1}, "must be a dict"),
        (job, {"against": draws_to_pass}, "same outputs"),
        (lambda rng: {int(rng.integers(9)): 1.0}, {}, "same outputs from every run"),
        (job, {"workers": 0}, "workers"),
    ],
)
def test_bad_options_are_named(model, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        vr.simulate(model, 20, rng=1, **options)


def local_model():
    """Plain pickle cannot send this, just as it cannot send a notebook's function."""
    scale = 2.0
    return lambda rng: (scale * rng.random(), rng.spawn(1)[0].normal())


@vr.diagnostics.quiet()
def test_a_seed_gives_one_result_for_any_workers():
    run = partial(vr.simulate, local_model(), 1001, rng=1)
    expected = run(workers=1)
    assert abs(expected[0].value - 1) < 4 * expected[0].std_error
    assert run(workers=2) == run(workers=map) == expected
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert run(workers=pool.map) == expected


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_can_serve():
    distributed = pytest.importorskip("distributed")
    run = partial(vr.simulate, local_model(), 200, rng=1)
    with distributed.Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client:
        assert run(workers=client.map) == run(workers=1)


@pytest.mark.parametrize("arguments", [1, 2])
def test_a_models_exception_arrives_whole(arguments):
    class Jammed(Exception):
        def __init__(self, *where):
            if len(where) != arguments:  # with two, pickle cannot rebuild it
                raise TypeError
            super().__init__("jammed at the gate")
            self.where = where

    def model(rng):
        if rng.random() < 0.1:
            raise Jammed(*range(arguments))
        return 1.0

    with pytest.raises(Jammed, match="jammed at the gate") as caught:
        vr.simulate(model, 200, workers=2, rng=1)
    assert caught.value.where == tuple(range(arguments))
    assert caught.traceback[-1].name == "model"


@pytest.fixture
def interruptible():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_stops_the_workers(tmp_path, interruptible):
    def model(rng):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(600)

    def interrupt():
        while not any(tmp_path.iterdir()):
            time.sleep(0.05)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        vr.simulate(model, 100, workers=2)
    assert not any(psutil.pid_exists(int(path.name)) for path in tmp_path.iterdir())


@vr.diagnostics.quiet()
def test_a_tuple_of_one_is_one_number():
    alone = vr.simulate(lambda rng: rng.random(), 1000, workers=1, rng=1)
    assert vr.simulate(lambda rng: (rng.random(),), 1000, workers=1, rng=1) == alone


@vr.diagnostics.quiet()
@pytest.mark.parametrize("workers", [None, 1])
def test_models_may_refill_one_dict_and_an_array_inside_it(workers):
    record = {"u": np.zeros(1)}

    def refill(rng, scale):
        record["u"][0] = scale * rng.random()
        return record

    def fresh(rng, scale):
        return {"u": scale * rng.random()}

    refilled, expected = (
        vr.simulate({k: partial(model, scale=k) for k in (1, 3)}, 2000, workers=workers, rng=1)
        for model in (refill, fresh)
    )
    assert refilled == expected


def held_generators():
    """Ways to draw an exponential of mean 1 from a generator that is not the model's `rng`."""
    seeds = np.random.SeedSequence(1)
    return {
        "spawned": lambda: np.random.default_rng(seeds.spawn(1)[0]).exponential(),
        "frozen": stats.expon().rvs,
        "Generator": np.random.default_rng(1).exponential,
        "RandomState": np.random.RandomState(1).exponential,
        "Random": partial(random.Random(1).expovariate, 1),
        "global": partial(random.expovariate, 1),
    }


@pytest.mark.parametrize("kind", held_generators())
def test_a_generator_that_a_model_holds_does_not_start_again_in_every_task(kind):
    draw = held_generators()[kind]
    estimate = vr.simulate(lambda rng: rng.normal() + draw(), 400, workers=2, rng=1)
    assert abs(estimate.value - 1) < 4 * math.sqrt(2 / 400)
    # The values have kurtosis 4.5, so the spread of 400 has a relative error of 4.7%.
    assert estimate.std_error == pytest.approx(math.sqrt(2 / 400), rel=4 * 0.047)


def by_way_of_a_scheduler(task, batches):
    """As in a Dask cluster, a process that lacks the course unpickles the task and sends it on."""
    code = "import sys, cloudpickle as c; c.dump(c.load(sys.stdin.buffer), sys.stdout.buffer)"
    sent = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(task))
    return [pickle.loads(sent)(batch) for batch in batches]


@pytest.mark.parametrize("workers", [2, by_way_of_a_scheduler])
def test_a_worker_gets_the_models_own_fixed_seed_and_its_own_normal(workers):
    seeds, normal = np.random.SeedSequence(1), stats.Normal(mu=5, sigma=2)

    def model(rng):
        return normal.sample(rng=rng) + np.random.default_rng(seeds).random()

    run = partial(vr.simulate, model, 100, rng=1)
    assert run(workers=workers) == run(workers=map)


DRAWING_MODEL = """from numpy.random import default_rng
own, streams = default_rng(1), {"arrivals": [default_rng(2)]}
class Settings:
    rng = default_rng(3)
def model(rng): return (own.random() + streams["arrivals"][0].random() + Settings.rng.random()) % 1
"""


@vr.diagnostics.quiet()
def test_a_modules_generator_differs_from_worker_to_worker(tmp_path, monkeypatch):
    (tmp_path / "drawing_model.py").write_text(DRAWING_MODEL, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    run = partial(vr.simulate, importlib.import_module("drawing_model").model, 400, rng=1)
    results = []
    for count in (1, 2):
        with ProcessPoolExecutor(count, multiprocessing.get_context("spawn")) as pool:
            results.append(run(workers=pool.map))
    assert results[0] == results[1]
    assert abs(results[0].value - 0.5) < 4 * math.sqrt(1 / 12 / 400)


@vr.diagnostics.quiet()
def test_the_callers_own_generators_keep_their_streams():
    own = np.random.default_rng(1)
    estimate = vr.simulate(lambda rng: own.random(), 400, workers=map, rng=1)
    assert estimate.value == pytest.approx(np.random.default_rng(1).random(400).mean())
