"""BoTorch's next batch, with its defaults and one thread: qLogNEI for one goal, and qLogNEHVI for several.

Each line of standard input is a request, and gets one line in answer. A request has `runs` in the unit cube, their `results`,
of which more is better, and the batch's `size`. It may have `candidates` to choose among, a `reference` point for several
goals, a `margin` for each run that must be at most 0, and `isMixture`. The answer has the `batch`, and the processor's `seconds`.
"""
import json
import os
import sys
import time
import warnings

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
warnings.simplefilter("ignore")

import torch
from botorch.acquisition.logei import qLogNoisyExpectedImprovement
from botorch.acquisition.multi_objective.logei import qLogNoisyExpectedHypervolumeImprovement
from botorch.acquisition.multi_objective.objective import IdentityMCMultiOutputObjective
from botorch.fit import fit_gpytorch_mll
from botorch.models import SingleTaskGP
from botorch.optim import optimize_acqf, optimize_acqf_discrete
from gpytorch.mlls import ExactMarginalLogLikelihood

torch.set_default_dtype(torch.float64)


def acquisition(request):
    runs, results = torch.tensor(request["runs"]).double(), torch.tensor(request["results"]).double()
    limits = {}
    if "margin" in request:
        goals = IdentityMCMultiOutputObjective(list(range(results.shape[1])))
        limits = {"objective": goals, "constraints": [lambda samples: samples[..., -1]]}
        results = torch.cat([results, torch.tensor(request["margin"]).double()[:, None]], 1)
    model = SingleTaskGP(runs, results)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(model.likelihood, model))
    if "reference" not in request:
        return qLogNoisyExpectedImprovement(model, runs)
    return qLogNoisyExpectedHypervolumeImprovement(model, request["reference"], runs, prune_baseline=True, **limits)


def batch(request):
    size, width = request["size"], len(request["runs"][0])
    if "candidates" in request:
        return optimize_acqf_discrete(acquisition(request), size, torch.tensor(request["candidates"]).double())[0]
    total = [(torch.arange(width), torch.ones(width), 1.0)] if request.get("isMixture") else None
    bounds = torch.tensor([[0.0] * width, [1.0] * width])
    # The search of BoTorch's tutorial on several goals.
    search = {"num_restarts": 10, "raw_samples": 512, "options": {"batch_limit": 5, "maxiter": 200}, "sequential": True}
    return optimize_acqf(acquisition(request), bounds, size, equality_constraints=total, **search)[0]


for line in sys.stdin:
    torch.manual_seed(0)
    before = time.process_time()
    chosen = batch(json.loads(line))
    print(json.dumps({"batch": chosen.tolist(), "seconds": time.process_time() - before}), flush=True)
