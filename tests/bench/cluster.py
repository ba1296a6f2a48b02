"""What a second Dask worker gains, and an estimate for more. It needs the installed `pitpn[dask]`.

python tests/bench/cluster.py [MODEL QUERY]
"""

import argparse
import heapq
import time
from collections import defaultdict
from pathlib import Path

from distributed import Client, LocalCluster

import pitpn

MODEL = Path(__file__).parent / "models" / "offsets.pitpn"
# The parts that a check begins with, for each worker.
PARTS_PER_WORKER = 4
ESTIMATED = (16, 64)


def cluster(workers):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    return LocalCluster(n_workers=workers, **settings)


def timed(model, **question):
    started = time.monotonic()
    result = pitpn.check(model, **question)
    wall = time.monotonic() - started
    if any(answer.unknown for answer in result.values()):
        raise SystemExit(f"the answer is not complete:\n{result}")
    return wall, result


def makespan(timings, workers):
    """When the last part ends, if each goes to the first free worker once its parent has ended."""
    children = defaultdict(list)
    for index, timing in enumerate(timings):
        children[timing.parent].append(index)
    ready, free = [(0.0, index) for index in children[None]], [0.0] * workers
    while ready:
        since, index = heapq.heappop(ready)
        end = max(since, heapq.heappop(free)) + timings[index].seconds
        heapq.heappush(free, end)
        for child in children[index]:
            heapq.heappush(ready, (end, child))
    return max(free)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default=MODEL)
    parser.add_argument("query", nargs="?", default=())
    arguments = parser.parse_args()
    question = {"queries": arguments.query, "timeout": None, "jobs": 1, "progress": False}
    alone, whole = timed(arguments.model, **question)
    rows = []

    def measure(client, **more):
        wall, result = timed(arguments.model, client=client, **question, **more)
        if any(result[name].verdict != whole[name].verdict for name in whole):
            raise SystemExit(f"the answers differ:\n{whole}\n{result}")
        return wall, result.timings

    for workers in (1, 2):
        with cluster(workers) as local, Client(local) as client:
            rows.append((str(workers), *measure(client)))
            for many in ESTIMATED if workers == 2 else ():
                wall, timings = measure(client, parts=PARTS_PER_WORKER * many)
                # The trial, the merge and Dask's own work are taken not to shrink at all.
                serial = max(wall - makespan(timings, workers), 0)
                rows.append((f"{many} (estimate)", serial + makespan(timings, many), timings))

    print("| Workers | Parts | Their sum, s | Wall, s | Over one worker |\n|---|--:|--:|--:|--:|")
    one = rows[0][1]
    print(f"| no Dask | 1 | {alone:.1f} | {alone:.1f} | {alone / one:.2f} |")
    for name, wall, timings in rows:
        work = sum(timing.seconds for timing in timings)
        print(f"| {name} | {len(timings)} | {work:.1f} | {wall:.1f} | {wall / one:.2f} |")


if __name__ == "__main__":
    main()
