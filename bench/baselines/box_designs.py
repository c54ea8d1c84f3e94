"""usage: box_designs.py sobol|hypercube DIMENSION N SEED. Prints points of the unit cube as JSON."""
import json
import sys
import warnings

from scipy.stats import qmc

kind, (dimension, n, seed) = sys.argv[1], map(int, sys.argv[2:])
warnings.simplefilter("ignore")  # Sobol points warn unless n is a power of 2.
if kind == "sobol":
    engine = qmc.Sobol(dimension, seed=seed)
else:
    engine = qmc.LatinHypercube(dimension, optimization="random-cd", seed=seed)
print(json.dumps(engine.random(n).tolist()))
