"""SciPy's side of the benchmark, on one thread.

Usage: with_scipy.py TASK DIMENSION FILE..., where each file has points as doubles, row by row.
For each line of standard input it runs that many times, and prints the milliseconds a run and a sum to check.
"""
import sys
import time

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import directed_hausdorff
from scipy.special import log_ndtr


def timed(work, calls):
    start = time.perf_counter()
    for _ in range(calls):
        result = work()
    return 1000 * (time.perf_counter() - start) / calls, result


def search(points, queries, k):
    """A search from scratch, in whichever kind of tree is faster here."""
    ways = [
        lambda tidy=tidy: cKDTree(points, balanced_tree=tidy, compact_nodes=tidy).query(queries, k)[0]
        for tidy in (True, False)
    ]
    return min(ways, key=lambda way: min(timed(way, 1)[0] for _ in range(2)))


task, dimension = sys.argv[1], int(sys.argv[2])
sets = [np.fromfile(file).reshape(-1, dimension) for file in sys.argv[3:]]
if task == "probit":
    out = np.empty_like(sets[0])
    work, check = lambda: log_ndtr(sets[0], out=out), np.sum
elif task == "neighbours":
    work, check = search(*sets, 5), np.sum
elif task == "hausdorff":
    work, check = lambda: directed_hausdorff(sets[1], sets[0])[0], float
else:
    work, check = search(*sets, 1), np.max

for line in sys.stdin:
    milliseconds, result = timed(work, int(line))
    print(milliseconds, float(check(result)), flush=True)
