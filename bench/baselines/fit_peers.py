"""Other models on the runs that `fit` gets, each with one thread.

Usage: fit_peers.py PEER < cases.json, where each case has `runs`, `results` and `tests`, with points in the unit cube.
It prints a list of predictions for each case.
"""
import json
import os
import sys
import warnings

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

warnings.simplefilter("ignore")


def process(runs, results, tests):
    """Matern 5/2 with a length for each variable, a noise term and 5 restarts."""
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    kernel = ConstantKernel() * Matern(np.ones(runs.shape[1]), (1e-2, 1e3), nu=2.5) + WhiteKernel(1e-3, (1e-10, 1))
    model = GaussianProcessRegressor(kernel, normalize_y=True, n_restarts_optimizer=5, random_state=0)
    return model.fit(runs, results).predict(tests)


def forest(runs, results, tests):
    from sklearn.ensemble import RandomForestRegressor

    return RandomForestRegressor(300, random_state=0).fit(runs, results).predict(tests)


def botorch(runs, results, tests):
    import torch
    from botorch.fit import fit_gpytorch_mll
    from botorch.models import SingleTaskGP
    from gpytorch.mlls import ExactMarginalLogLikelihood

    torch.manual_seed(0)
    model = SingleTaskGP(torch.tensor(runs), torch.tensor(results)[:, None])
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    return model.posterior(torch.tensor(tests)).mean.detach().numpy()[:, 0]


peer = {"process": process, "forest": forest, "botorch": botorch}[sys.argv[1]]
cases = [[np.array(case[key], float) for key in ("runs", "results", "tests")] for case in json.load(sys.stdin)]
json.dump([peer(*case).tolist() for case in cases], sys.stdout)
