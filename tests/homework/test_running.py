"""One submission's process: what a fault costs, and what it leaves behind."""

import json
import os
import threading

import psutil
import pytest

from varred_helpers.homework import running

NUMBERS = {name: {"kind": "number"} for name in "abc"}
FUNCTION = {"kind": "function", "h": "lambda x: x", "n": 10, "seed": 1}


def run(cells, orders=NUMBERS, **limits):
    return running.run(cells, orders, running.Limits(**limits), threading.Event())


def numbers(result):
    return {name: each["number"] for name, each in result.answers.items() if "number" in each}


def test_a_fault_costs_only_what_depends_on_it():
    result = run(
        [
            "%matplotlib inline\nimport os, sys\na = 1\nsys.exit()",
            "c = float(input())",
            "this is no Python (",
            "os._exit(0)\nb = a + 1\nprint('x' * 10**7)",
        ]
    )
    assert numbers(result) == {"a": 1, "b": 2}
    assert result.stopped == {"Line 1 of code cell 4": "crashed or quit"}
    assert [note.split(" raised ")[-1][:8] for note in result.notes[:2]] == ["SystemEx", "EOFError"]


def test_input_and_exit_are_explained():
    asked, left = run(["a = input()", "exit()"]).notes
    assert "type the value into the cell" in asked and left.endswith("raised SystemExit")


def test_a_function_keeps_the_variables_that_it_had_at_its_self_check():
    def defined(name):
        return f"def {name}(h, n, rng): return h(sd), later"

    cells = [
        "class homework: check = print",
        f"sd = 1\n{defined('first')}\nhomework.check('first', first)",
        f"sd = 2\n{defined('second')}\nhomework.check('second', second)",
        f"{defined('rewritten')}\nhomework.check('rewritten', rewritten)",
        f"sd, later = 3, 9\n{defined('rewritten')}\n{defined('unchecked')}",
    ]
    answers = run(cells, dict.fromkeys(["first", "unchecked", "second", "rewritten"], FUNCTION))
    found = {name: each["runs"][0] for name, each in answers.answers.items()}
    assert found == {"first": [1, 9], "second": [2, 9], "rewritten": [3, 9], "unchecked": [3, 9]}


def test_a_loop_that_catches_everything_is_ended():
    loop = "def f(h, n, rng):\n  while True:\n    try:\n      while True: pass\n    except: pass"
    result = run([loop, "a = 1"], {"f": FUNCTION, **NUMBERS}, seconds=2)
    assert result.stopped == {"f": "took more than 2 seconds"}
    assert numbers(result) == {"a": 1}


def test_too_much_memory_is_ended():
    greedy = "__import__('time').sleep(len(x := b'x' * 500_000_000))"
    result = run([greedy, "a = 1"], megabytes=400)
    assert list(result.stopped.values()) == ["took more than 400 MB of memory"]
    assert numbers(result) == {"a": 1}


def test_it_finds_no_secret_and_leaves_no_process_or_folder(monkeypatch):
    monkeypatch.setenv("INSTRUCTORS_TOKEN", "x")
    cell = """import json, os, subprocess, sys
sleep = [sys.executable, "-c", "import time; time.sleep(99)"]
pids = [subprocess.Popen(sleep, start_new_session=new).pid for new in (False, True)]
seen = json.dumps([pids, os.getcwd(), os.listdir(), list(os.environ)])"""
    answer = run([cell], {"seen": {"kind": "written"}}).answers["seen"]
    pids, folder, files, variables = json.loads(answer["text"])
    assert set(files) <= {".ipython"} and "INSTRUCTORS_TOKEN" not in variables
    assert not os.path.exists(folder)
    left = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    _, alive = psutil.wait_procs([p for p in left if p.status() != psutil.STATUS_ZOMBIE], 5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_unseeded_draws_repeat():
    cells = ["import numpy as np\na = np.random.default_rng().random()\nb = np.random.rand()"]
    first, second = (numbers(run(cells)) for _ in range(2))
    assert first == second and len(first) == 2


def test_an_interrupt_gives_no_result():
    (halt := threading.Event()).set()
    with pytest.raises(KeyboardInterrupt):
        running.run(["a = 1"], NUMBERS, running.Limits(), halt)
