"""scikit-learn's Gaussian process, on one thread: Matern 5/2, a length a variable, a noise term and 5 restarts.

Usage: with_sklearn.py DIMENSION RUNS RESULTS TESTS, where each file has doubles, row by row, and points are in the unit cube.
For each line of standard input it fits once, and prints the milliseconds of processor time and its predictions.
"""
import os
import sys
import time
import warnings

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

warnings.simplefilter("ignore")
dimension = int(sys.argv[1])
runs, results, tests = (np.fromfile(file) for file in sys.argv[2:])
kernel = ConstantKernel() * Matern(np.ones(dimension), (1e-2, 1e3), nu=2.5) + WhiteKernel(1e-3, (1e-10, 1))

for _ in sys.stdin:
    start = time.process_time()
    model = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=5, random_state=0)
    model.fit(runs.reshape(-1, dimension), results)
    print(1000 * (time.process_time() - start), *model.predict(tests.reshape(-1, dimension)), flush=True)
