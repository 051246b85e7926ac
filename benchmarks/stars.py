"""Ku-band star networks of any size, on real climate, with the hub open."""

import math
import random
from pathlib import Path

HZ_PER_SITE = 720e3

_PROBLEM = """\
name: A Ku-band star of {count} remotes
satellite:
  longitude: 113 E
  transponders:
    ku: {{bandwidth: {bandwidth_mhz} MHz, uplink: 14.25 GHz, downlink: 12.5 GHz, eirp: {eirp_dbw:.2f} dBW,
         g_over_t: 5 dB/K, sfd: {sfd_dbw_m2:.2f} dBW/m2, carrier_to_intermod: 22 dB,
         lease: 1200 USD/MHz/month}}
stations:
  hub: {{latitude: 6.26 S, longitude: 106.85 E, upc: {{min: 0 dB, max: 6 dB}}}}
  remotes: {{sites: {sites}}}
carriers:
  outbound: {{from: hub, to: remotes, rate: {outbound_kbit_s} kbit/s, availability: 99.5 %}}
  inbound: {{from: remotes, to: hub, rate: 256 kbit/s, availability: 99.5 %}}
"""

OPERATING_LIMITS = (
    "satellite.neighbours=[{longitude: 110.5 E, eirp_density: -28 dBW/Hz, uplink_density: -52 dBW/Hz}, "
    "{longitude: 115.5 E, eirp_density: -28 dBW/Hz, uplink_density: -52 dBW/Hz}]",
    "satellite.transponders.ku.off_axis_limit=FCC 25.218",
    "satellite.transponders.ku.flux_limit=true",
)


def write_star(folder: Path, count: int, hertz_per_site: float = HZ_PER_SITE, seed: int = 1) -> Path:
    """Traffic and the transponder grow with the sites, at a constant power density."""
    dice = random.Random(seed)
    rows = [
        f"site {number},{dice.uniform(-10, 18):.3f},{dice.uniform(96, 140):.3f},{-dice.uniform(0, 4):.1f} dB"
        for number in range(count)
    ]
    sites = folder / f"sites-{count}-{seed}.csv"
    sites.write_text("\n".join(["name,latitude,longitude,footprint_offset", *rows, ""]))
    wider_db = 10 * math.log10(count * hertz_per_site / 36e6)
    problem = folder / f"star-{count}-{hertz_per_site:.0f}-{seed}.yaml"
    problem.write_text(
        _PROBLEM.format(
            count=count,
            bandwidth_mhz=count * hertz_per_site / 1e6,
            eirp_dbw=51 + wider_db,
            sfd_dbw_m2=-92 + wider_db,
            sites=sites.name,
            outbound_kbit_s=200 * count,
        )
    )
    return problem
