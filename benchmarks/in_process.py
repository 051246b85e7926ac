"""What only a running process shows. Prints seconds as JSON.

`in_process.py FILE LIMIT_S` times a least-cost search's designs, from the start of the process.
`in_process.py FILE` times what must come before any design: the file, and the weather of its links.
`in_process.py` times the demo, designed again with one figure changed.
"""

import json
import statistics
import sys
import time

STARTED_S = time.perf_counter()
GOOD = 1.02  # times the best
WARM_CHANGES = (
    {"carriers.outbound.rate": "12 Mbit/s"},
    {"carriers.inbound.rate": "768 kbit/s"},
    {"carriers.outbound.availability": "99.6 %"},
    {"stations.remote.latitude": -3.0},
    {"satellite.transponders.ku.lease": "900 USD/MHz/month"},
)


def designs_s(path: str, time_limit_s: float) -> dict[str, float]:
    import linkwright
    from linkwright.synth.design.designing import design
    from linkwright.synth.search.options import SolveOptions

    found: list[tuple[float, float]] = []
    options = SolveOptions(1e-3, time_limit_s)
    options.watch = lambda best, _: found.append((time.perf_counter() - STARTED_S, best.value))
    problem = linkwright.load(path)
    design(problem, options, on_solved=lambda _: setattr(options, "watch", None))
    good_s = next(seconds for seconds, value in found if value <= GOOD * found[-1][1])
    return {"first": found[0][0], "good": good_s, "whole": time.perf_counter() - STARTED_S}


def weather_s(path: str) -> dict[str, float]:
    import linkwright
    from linkwright.models.link.channel import channels_of
    from linkwright.models.link.equation import Links

    for channel in channels_of(linkwright.load(path).network).values():
        Links(channel, [(carrier, link) for carrier in channel.carriers for link in carrier.links])
    return {"whole": time.perf_counter() - STARTED_S}


def warm_demo_s() -> dict[str, float]:
    import linkwright

    linkwright.design("example:demo")
    times_s = []
    for change in WARM_CHANGES:
        started_s = time.perf_counter()
        linkwright.design(linkwright.load("example:demo", change))
        times_s.append(time.perf_counter() - started_s)
    return {"whole": statistics.median(times_s)}


if __name__ == "__main__":
    match sys.argv[1:]:
        case [path, limit_s]:
            print(json.dumps(designs_s(path, float(limit_s))))
        case [path]:
            print(json.dumps(weather_s(path)))
        case _:
            print(json.dumps(warm_demo_s()))
