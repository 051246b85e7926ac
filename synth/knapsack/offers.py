"""What each of a star's listed options and candidates takes, as rows of its amounts."""

from dataclasses import replace

import numpy as np

from linkwright.models.maths.arrays import Flags
from linkwright.synth.bounds.reduced_costs import Candidates
from linkwright.synth.formulation.assignments import SLACK, entries
from linkwright.synth.formulation.constraints import Scope
from linkwright.synth.formulation.resources import OBJECTIVE
from linkwright.synth.knapsack.amounts import Amounts
from linkwright.synth.knapsack.levels import levels_within
from linkwright.synth.knapsack.trunks import Trunks


class Offers:
    """An option is a remote's kit with an HPA, and a candidate is an option with one MODCOD to send."""

    def __init__(self, scope: Scope, listed: Candidates) -> None:
        usage, node = scope.usage, scope.node
        (self.broadcast,), (self.hub,) = usage.decomposition.broadcasts, usage.decomposition.hubs
        (reception,) = self.broadcast.receptions
        self.remotes = remotes = reception.station_class
        (self.inbound,) = remotes.dedicated_carriers
        self.options, self.hub_options = listed.options[remotes], listed.options[self.hub]
        self.candidates = candidates = listed.uses[self.inbound]
        sent, entry = usage.dedicated(node, self.inbound), candidates.entry(self.options, self.inbound)
        self.bursts = {key: entries(each, entry) for key, each in sent.bursts(self.inbound).items()}
        key = usage.decomposition.modcod_key(self.inbound)
        self.shared_modcod = key if key in node.sets else None  # that decision of the node
        self.amounts = amounts = Amounts(scope, self.broadcast, self.bursts)
        self.levels = levels = levels_within(usage, node, reception, self.options)
        self.per_baud = amounts.table(len(levels.levels), levels.per_baud.items())  # at each level
        self.bought = amounts.of_options(listed, remotes)
        sending = amounts.of_uses(listed, remotes, self.inbound)
        self.own = self.bought[candidates.option] + sending  # all but its part of the outbound
        self.of_hub = amounts.of_options(listed, self.hub)
        self.of_hub[:, amounts.places[amounts.load]] *= SLACK
        self.of_hub -= amounts.table(1, ((key, least - 0.5) for key, least in amounts.least_counts.items()))
        self.of_hub -= amounts.table(1, amounts.most_bought.items())
        self.trunks = Trunks(amounts, listed)
        if remotes.stations[0].group not in usage.decomposition.network.kit_limits:
            self.levels = replace(levels, reached=levels.reached & ~self._has_a_needless_lnb())

    def _has_a_needless_lnb(self) -> Flags:
        """As [level, option]: the same with a cheaper LNB is served as well."""
        options, kits, levels, amounts = self.options, self.remotes.kits, self.levels, self.amounts
        rest = np.c_[options.station, kits.sending.of_kit[options.kit], options.hpa]
        order = np.lexsort([*amounts.of(self.bought, [OBJECTIVE]).T, *rest.T])
        needless = np.zeros_like(levels.reached)
        for apart in range(1, len(kits.lnbs)):
            cheap, dear = order[:-apart], order[apart:]
            alike = (rest[cheap] == rest[dear]).all(axis=1)
            alike &= amounts.is_no_dearer(self.bought[cheap], self.bought[dear])
            cheap, dear = cheap[alike], dear[alike]
            needless[:, dear] |= levels.reached[:, cheap] & (levels.baud[:, cheap] <= levels.baud[:, dear])
        return needless
