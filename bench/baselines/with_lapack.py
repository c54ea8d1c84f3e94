"""SciPy's Cholesky factor and solves, on one thread.

Usage: with_lapack.py TASK SIZE MATRIX SIDES, where each file has doubles, row by row.
For each line of standard input it runs that many times, and prints the milliseconds a run and a sum to check.
"""
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

if not os.path.exists("/proc/self/maps") or "openblas" not in open("/proc/self/maps").read():
    print("SciPy may not be using OpenBLAS, so it may be a weak baseline", file=sys.stderr)

task, size = sys.argv[1], int(sys.argv[2])
matrix, sides = [np.asfortranarray(np.fromfile(file).reshape(size, -1)) for file in sys.argv[3:]]


def factorise(lower):
    return dpotrf(matrix, lower=lower, clean=False)[0]


def timed(work, calls):
    start = time.perf_counter()
    for _ in range(calls):
        result = work()
    return 1000 * (time.perf_counter() - start) / calls, result


# LAPACK is called directly, with whichever triangle is faster here.
if task == "factor":
    ways, check = [lambda lower=lower: factorise(lower) for lower in (0, 1)], np.trace
else:
    ways = [lambda lower=lower, factor=factorise(lower): dpotrs(factor, sides, lower=lower)[0] for lower in (0, 1)]
    check = np.sum
work = min(ways, key=lambda way: min(timed(way, 3)[0] for _ in range(5)))

for line in sys.stdin:
    milliseconds, result = timed(work, int(line))
    print(milliseconds, float(check(result)), flush=True)
