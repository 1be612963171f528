"""Times one of SciPy's BLAS or LAPACK wrappers on a tiny matrix, and takes the fastest batch."""

import json
import timeit

import numpy as np
from scipy.linalg.blas import dgemm
from scipy.linalg.lapack import dgesv
from timing import request

task = request()
n = task["n"]
numbers = np.fromfile(task["input"])
names = {"dgemm": dgemm, "dgesv": dgesv, "a": numbers[: n * n].reshape((n, n), order="F"), "x": numbers[n * n :]}
statement = {"dgemm": "dgemm(1.0, a, a)", "dgesv": "dgesv(a, x)[2]"}[task["routine"]]
seconds = min(timeit.repeat(statement, globals=names, number=task["calls"], repeat=task["batches"])) / task["calls"]
print(json.dumps({"seconds": seconds, "answer": eval(statement, names).ravel("F")[:n].tolist()}))
