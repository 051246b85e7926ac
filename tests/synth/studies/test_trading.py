"""A front's far end, past which there is no design."""

import linkwright
from linkwright.synth.studies import trading


def test_no_least_cost_is_sought_past_the_end(monkeypatch):
    optimise, found = trading.optimise, []
    monkeypatch.setattr(trading, "optimise", lambda *given: found.append(optimise(*given)) or found[-1])
    study = linkwright.trade("example:demo", "equipment_cost", points=3)
    least = linkwright.design(linkwright.load("example:demo", {"minimise": "equipment_cost"}))
    assert study.complete and study.points[0].result.cost.equipment == least.cost.equipment
    assert all(each.design for each in found)
