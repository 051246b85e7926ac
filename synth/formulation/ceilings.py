"""The most power that a carrier may have."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from linkwright.models.link.modes import Modes
from linkwright.models.link.terminals import Sender
from linkwright.models.maths.arrays import Array, column
from linkwright.synth.candidates.required_power import Table

MASKS = OFF_AXIS, FLUX = "the off-axis limit", "the flux limit"


def share_ceilings(
    tables: Sequence[Table], sender: Sender, baud: Array, carrier_modes: Modes
) -> dict[str, Array]:
    """The most share that each of the masks, the transponder and the file allows, as [link, kit, MODCOD]."""
    channel = tables[0].links.channel
    factor = column(carrier.mask_rate_factor for carrier in tables[0].links.carriers)[:, None]
    if tables[0].links.carriers[0].whole_carriers:  # any site's rate may set the group's symbol rate
        factor = np.full_like(factor, max(each.mask_rate_factor for each in channel.carriers))
    if (factor > 1).any():
        baud = np.maximum(baud, carrier_modes.needed_baud * np.where(factor > 1, factor, 0.0))
    ground = np.min([table.links.ground_share_per_baud for table in tables], axis=0)[:, None] * baud
    whole = np.minimum(carrier_modes.most_share, channel.most_share)
    return {
        "the transponder's power": whole[:, None],
        "the stated power": sender.most_share,
        OFF_AXIS: sender.mask_share_per_baud * baud[:, None],
        FLUX: channel.share_for_output(ground)[:, None],
    }


def share_ceiling(tables: Sequence[Table], sender: Sender, baud: Array, carrier_modes: Modes) -> Array:
    """The least of `share_ceilings`."""
    return reduce(np.minimum, share_ceilings(tables, sender, baud, carrier_modes).values())
