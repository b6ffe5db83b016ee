"""What a submission cannot reach. Every file, listener and process here is the test's own."""

import json
import os
import select
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

from varred_helpers.homework import bank, trials
from varred_helpers.homework.running import sandbox, watching

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no sandbox")

FUNCTION = {"kind": "function", "h": "lambda x: 7319 * x", "n": 10, "seed": 1, "library": True}
OPENING = "from varred_helpers.homework import Homework\ncheck = Homework.__new__(Homework).check"


def run(*cells, orders, private=(), trusted=False, **limits):
    jobs = {"": ([OPENING, *cells], orders)}
    ((_, result),) = watching.run_all(jobs, watching.Limits(**limits), [*private], trusted=trusted)
    return result


def succeeded(attempts, **options):
    """Which of these statements ran without an error."""
    cell = f"""
        import json, os, socket, subprocess, sys
        from pathlib import Path
        done = []
        for name, code in {attempts!r}.items():
            try:
                exec(code)
                done.append(name)
            except Exception:
                pass
        check("done", json.dumps(done))"""
    result = run(textwrap.dedent(cell), orders={"done": {"kind": "written"}}, **options)
    return set(json.loads(result.answers["done"][0]["text"]))


@pytest.mark.parametrize("trusted", [False, True])
def test_only_a_trusted_submission_reaches_outside(tmp_path, trusted):
    for name in ("private", "victim", "mode"):
        (tmp_path / name).write_text("mine", encoding="utf-8")
    sleeper = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    with (
        socket.create_server(("127.0.0.1", 0)) as tcp,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):
        udp.bind(("127.0.0.1", 0))
        attempts = {
            "read": f"Path({str(tmp_path / 'private')!r}).read_text()",
            "read by a child": "subprocess.run([sys.executable, '-c', "
            f"'import sys; open(sys.argv[1])', {str(tmp_path / 'private')!r}], check=True)",
            "plant": f"Path({str(tmp_path / 'planted')!r}).touch()",
            "delete": f"os.unlink({str(tmp_path / 'victim')!r})",
            "chmod": f"os.chmod({str(tmp_path / 'mode')!r}, 0o444)",
            "bank": f"Path({bank.functions.__file__!r}).read_text()",
            "connect": f"socket.create_connection({tcp.getsockname()}, 5)",
            "signal": f"import psutil; psutil.Process({sleeper.pid}).terminate()",
        }
        datagram = f"socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', {udp.getsockname()})"
        done = succeeded(attempts | {"datagram": datagram}, trusted=trusted) - {"datagram"}
        heard = select.select([tcp, udp], [], [], 0)[0]
    assert done == (set(attempts) if trusted else set())
    assert len(heard) == 2 * trusted
    assert (tmp_path / "planted").exists() == trusted != (tmp_path / "victim").exists()
    assert (sleeper.poll() is not None) == trusted
    sleeper.communicate(b"\n")


def test_it_can_work_in_its_own_folder_and_nowhere_in_python(tmp_path, monkeypatch):
    """Even a homework's folder that lies among Python's packages stays hidden."""
    (hidden := tmp_path / "site-packages" / "hw").mkdir(parents=True)
    for file in (hidden / "key", hidden.parent / "all.zip", hidden.parent / "module.py"):
        file.write_text("x = 1", encoding="utf-8")
    monkeypatch.syspath_prepend(hidden.parent)
    attempts = {
        "own": "Path('mine').write_text('x'); import tempfile; tempfile.TemporaryFile()",
        "import": "import module, matplotlib.pyplot, varred_helpers as vr; vr.setup(language='es')",
        "key": f"Path({str(hidden / 'key')!r}).read_text()",
        "zip": f"assert Path({str(hidden.parent / 'all.zip')!r}).read_text()",
        "change a package": f"Path({str(hidden.parent / 'module.py')!r}).write_text('')",
        "change ours": "import varred_helpers as vr; Path(vr.__file__).write_text('')",
        "bank": "import varred_helpers.homework.bank",
        "bank's translation": "from varred_helpers.language import FOLDER; "
        "assert (FOLDER / 'es/messages.po').read_text()",
    }
    assert succeeded(attempts, private=[hidden, hidden.parent / "all.zip"]) == {"own", "import"}


@pytest.mark.parametrize("trusted", [False, True])
def test_it_finds_no_secret_and_leaves_no_process_or_folder(monkeypatch, tmp_path, trusted):
    monkeypatch.setenv("INSTRUCTORS_TOKEN", "x")
    monkeypatch.setenv("WINDIR", "C:")
    cell = f"""import json, os, subprocess, sys
sleep = [sys.executable, "-c", "import time; time.sleep(99)", {tmp_path.name!r}]
started = [subprocess.Popen(sleep, start_new_session=new).poll() for new in (False, True)]
seen = json.dumps([started, os.getcwd(), list(os.environ)])"""
    result = run(cell, orders={"seen": {"kind": "written"}}, trusted=trusted)
    started, folder, variables = json.loads(result.answers["seen"][0]["text"])
    assert started == [None, None] and not os.path.exists(folder)
    assert "WINDIR" in variables and "INSTRUCTORS_TOKEN" not in variables
    left = [
        p for p in psutil.process_iter(["cmdline"]) if tmp_path.name in (p.info["cmdline"] or [])
    ]
    _, alive = psutil.wait_procs(left, 5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


def test_the_budget_is_a_fact_and_h_is_not_in_the_students_process():
    cell = """import gc, numpy as np
def inner(h, n, rng): return h._h(np.ones(n + 1)).mean(), 1
def catching(h, n, rng):
    try: h(np.ones(n + 1))
    except Exception: return h(1), 1
def searching(h, n, rng):
    codes = [each.__code__ for each in gc.get_objects() if type(each) is type(inner)]
    texts = [str(each.get("h")) for each in gc.get_objects() if type(each) is dict]
    digits = "".join(["73", "19"])
    raise ValueError(any(int(digits) in c.co_consts for c in codes) or digits in "".join(texts))"""
    found = run(cell, orders=dict.fromkeys(["inner", "catching", "searching"], FUNCTION)).answers
    assert [found[name][0]["fault"] for name in ("inner", "catching")] == ["over budget"] * 2
    assert found["searching"][0]["error"] == "ValueError: False"


@pytest.mark.parametrize("h", ["rng.random()", "rng.spawn(2)[1].random() + rng.random()"])
def test_an_h_moves_the_students_generators_as_it_does_in_the_notebook(h):
    cell = """import numpy as np
def f(h, n, rng):
    own = np.random.default_rng(rng.integers(9, size=2))
    return h(rng) - h(rng=rng) + h(own) - h(own), rng.spawn(1)[0].random() + rng.random()"""
    order, names = FUNCTION | {"h": f"lambda rng: {h}"}, {}
    exec(cell, names)
    expected = [list(pair) for pair in trials.collect(names["f"], order)["runs"]]
    assert run(cell, orders={"f": order}).answers["f"][0]["runs"] == expected


def test_with_no_sandbox_marking_is_refused_unless_the_class_is_trusted(desk, monkeypatch, capsys):
    desk.assign("--topics pair_error", 1)
    desk.hand_in("001", {"pair_error": [desk.right("001", "pair_error")]})
    for command in (["no-such-sandbox"], []):  # one that is missing, and one that holds nothing in
        monkeypatch.setattr(sandbox.Sandbox, "_walls", lambda self, home, given=command: given)
        refusal = desk.refusal("mark hw in")
        assert "WSL" in refusal and "--trusted" in refusal and not Path("hw/marks.csv").exists()
    desk.varred("mark hw in --trusted")
    assert desk.marks()["001"] == ["2", "2", "ok"] and "no sandbox" in capsys.readouterr().out


def test_a_path_cannot_change_the_profile_for_macos():
    odd = Path('/a") (allow default) ("').resolve()
    *defined, _, profile = sandbox._seatbelt(odd, [odd], [odd])
    assert "allow default" not in profile and profile.count("(") == profile.count(")")
    assert {f"{name}={odd}" for name in ("HOME", "readable0", "hidden0")} <= set(defined)


def test_a_step_that_passes_a_limit_is_left_out():
    loop = "def f(h, n, rng):\n  while True:\n    try:\n      while True: pass\n    except: pass"
    greedy = "__import__('time').sleep(len(x := b'x' * 500_000_000))"
    cells = loop, f"a = 1\n{greedy}\n__import__('os')._exit(0)\ncheck('a', a)"
    result = run(*cells, orders={"f": FUNCTION, "a": {"kind": "number"}}, seconds=4, megabytes=600)
    assert result.stopped == {"3:2": "memory", "3:3": "crash", "4:0:f": "time"}
    assert result.answers["a"][0]["number"] == 1 and result.answers["f"][0]["fault"] == "stopped"


def test_an_h_that_is_asked_for_too_much_is_stopped_too():
    simulator = FUNCTION | {"h": "lambda m: sum(1 for _ in range(m))"}
    result = run("def f(h, n, rng): return h(10**15), 1", orders={"f": simulator}, seconds=4)
    assert list(result.stopped.values()) == ["time"] and result.finished


def test_a_page_that_forks_share_counts_once():
    cell = """import multiprocessing, time
large = b"x" * 300_000_000
with multiprocessing.get_context("fork").Pool(2) as pool:
    time.sleep(1)
    a = sum(pool.map(abs, [-1, -2]))"""
    result = run(cell, orders={"a": {"kind": "number"}}, megabytes=800)
    assert result.is_clean and result.answers["a"][0]["number"] == 3


def test_the_time_that_the_machine_slept_does_not_count(monkeypatch):
    class Sleepy:
        """An hour passes at the fortieth reading, by when the notebook has begun."""

        readings = 0

        def monotonic(self):
            self.readings += 1
            return time.monotonic() + 3600 * (self.readings > 40)

    monkeypatch.setattr(watching, "time", clock := Sleepy())
    result = run(*["__import__('time').sleep(0.1)"] * 20, "a = 1", orders={"a": {"kind": "number"}})
    assert result.is_clean and clock.readings > 50


def test_an_interrupt_ends_every_process():
    jobs = {"quick": (["a = 1"], {}), "endless": (["while True: pass"], {})}
    before = set(psutil.Process().children())
    runs = watching.run_all(jobs, watching.Limits(), [])
    assert next(runs)[0] == "quick"
    with pytest.raises(KeyboardInterrupt):
        runs.throw(KeyboardInterrupt)
    assert set(psutil.Process().children()) <= before


def test_unseeded_draws_repeat():
    cells = ["import numpy as np\na = np.random.default_rng().random()\nb = np.random.rand()"]
    job = cells, {name: {"kind": "number"} for name in "ab"}
    (_, first), (_, second) = watching.run_all({"1": job, "2": job}, watching.Limits(), [])
    assert first.answers == second.answers and "number" in first.answers["b"][0]
