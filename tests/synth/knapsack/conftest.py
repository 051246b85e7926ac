import pytest


@pytest.fixture
def far_sighted(monkeypatch):
    """A small star's bound may lie far below its best design. Even its few sets of kits are bounded."""
    monkeypatch.setattr("linkwright.synth.knapsack.kit_sets._FEW_CHARGES", 0)
    monkeypatch.setattr("linkwright.synth.search.listing._FIRST_AIM", 1e6)
