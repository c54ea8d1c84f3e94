"""Reads one linear model a line, and prints each variable's extent by scipy.optimize.linprog, or null if it is empty."""

import json
import sys

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_matrix

FINE = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
# Each is tried if those before it gave no answer.
SETTINGS = [("highs", FINE), ("highs", FINE | {"presolve": False}), ("highs", {}), ("highs-ipm", {})]


def extents(model):
    bounds = model["bounds"]
    system = {}
    for name, signs in (("ub", {"<=": 1, ">=": -1}), ("eq", {"==": 1})):
        rows = [row for row in model["rows"] if row["relation"] in signs]
        matrix, limits = np.zeros((len(rows), len(bounds))), np.zeros(len(rows))
        for i, row in enumerate(rows):
            scale = signs[row["relation"]] / max((abs(a) for _, a in row["terms"]), default=1)
            limits[i] = scale * row["limit"]
            for j, a in row["terms"]:
                matrix[i, j] = scale * a
        if rows:
            system |= {f"A_{name}": csr_matrix(matrix), f"b_{name}": limits}

    def solve(costs, accepted):
        for method, options in SETTINGS:
            result = linprog(costs, bounds=bounds, method=method, options=options, **system)
            if result.status in accepted:
                return result
        raise RuntimeError(result.message)

    if solve(np.zeros(len(bounds)), (0, 2)).status == 2:
        return None
    ends = [[None, None] for _ in bounds]
    for j, costs in enumerate(np.eye(len(bounds))):
        for side, sign in enumerate((1, -1)):
            if ends[j][side] is not None:
                continue
            result = solve(sign * costs, (0,))
            ends[j][side] = result.x[j]
            # A solution that lies on a bound settles that end too.
            for k, value in enumerate(result.x):
                ends[k] = [bound if value == bound else end for bound, end in zip(bounds[k], ends[k])]
    return ends


for line in sys.stdin:
    print(json.dumps(extents(json.loads(line))), flush=True)
