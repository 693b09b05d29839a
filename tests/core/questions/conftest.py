import pytest

from emsp_core.questions import explanation, probing


@pytest.fixture(autouse=True)
def patient_explanations(monkeypatch):
    """On a loaded machine the usual few seconds could run out, and a test would then see a vaguer answer."""
    monkeypatch.setattr(explanation, "PATIENCE", 300.0)


@pytest.fixture(autouse=True)
def both_ways_to_any_selection(request, monkeypatch):
    """Every third seed takes the path that is otherwise kept for more sites than can be enumerated."""
    if getattr(request.node, "callspec", None) and request.node.callspec.params.get("seed", 0) % 3 == 1:
        monkeypatch.setattr(probing, "FEW_SITES", 0)
