"""What only a running process shows. Prints seconds as JSON.

`in_process.py FILE LIMIT_S` times a least-cost search's designs, from the start of the process.
`in_process.py FILE` then times the same start and file, with that search's best design as the only choice.
`in_process.py` times the demo, designed again with one figure changed.
"""

import json
import pickle
import statistics
import sys
import time
from pathlib import Path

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
    from linkwright.synth.formulation.solutions import design_of
    from linkwright.synth.search.options import SolveOptions

    found = []
    options = SolveOptions(1e-3, time_limit_s)
    options.watch = lambda best, _: found.append((time.perf_counter() - STARTED_S, best))
    problem = linkwright.load(path)
    design(problem, options, on_solved=lambda _: setattr(options, "watch", None))
    whole_s, best = time.perf_counter() - STARTED_S, found[-1][1]
    Path(f"{path}.best").write_bytes(pickle.dumps(design_of(best)))
    good_s = next(seconds for seconds, each in found if each.value <= GOOD * best.value)
    return {"first": found[0][0], "good": good_s, "whole": whole_s}


def told_s(path: str) -> dict[str, float]:
    import linkwright
    from linkwright.synth.search.minimise import Question, least_listed
    from linkwright.synth.search.options import SolveOptions

    problem, read_s = linkwright.load(path), time.perf_counter()
    best = pickle.loads(Path(f"{path}.best").read_bytes())
    unpickling_s = time.perf_counter() - read_s
    least_listed(best, Question(problem.goal.objective, {}, first_only=True), SolveOptions(1e-3))
    return {"whole": time.perf_counter() - STARTED_S - unpickling_s}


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
            print(json.dumps(told_s(path)))
        case _:
            print(json.dumps(warm_demo_s()))
