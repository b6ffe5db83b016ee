"""What `vr.setup` does to the user's warning filters."""

import warnings
from functools import partial
from types import SimpleNamespace

import matplotlib
import pytest

import varred_helpers as vr
from tests.kinds import by_kind
from varred_helpers import notebook


@pytest.fixture(autouse=True)
def restored():
    with warnings.catch_warnings(), matplotlib.rc_context():
        warnings.resetwarnings()
        yield


@pytest.mark.parametrize("kind", [vr.ReliabilityWarning, Warning])
@pytest.mark.parametrize("setups_before", [0, 1])
def test_warnings_that_were_made_errors_stay_errors(kind, setups_before):
    for _ in range(setups_before):
        vr.setup()
    warnings.simplefilter("error", kind)
    vr.setup()
    with pytest.raises(vr.ReliabilityWarning):
        vr.estimators.mean([0, 0, 0])


@pytest.mark.parametrize(("ignored", "shown"), [(vr.ReliabilityWarning, 0), (Warning, 2)])
def test_only_a_filter_that_names_them_silences_them(ignored, shown, capsys):
    warnings.simplefilter("ignore", ignored)
    vr.setup()
    for _ in range(2):
        vr.estimators.mean([0, 0, 0])
    assert capsys.readouterr().err.count("ReliabilityWarning: ") == shown


def test_a_loop_in_a_cell_does_not_flood_it(monkeypatch, capsys):
    vr.setup()
    for cell in (101, 102):
        monkeypatch.setattr(notebook, "get_ipython", partial(SimpleNamespace, execution_count=cell))
        for _ in range(50):
            vr.estimators.mean([0, 0, 0])
        vr.estimators.mean(range(100))
        shown = by_kind(capsys.readouterr().err)
        assert shown.count("[no spread]") == 3 and shown.count("not shown") == 1
        assert "[serial]" in shown
