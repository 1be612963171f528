"""Times a statement that calls one of SciPy's BLAS or LAPACK wrappers on tiny arrays, and takes the fastest batch."""

import json
import timeit

import numpy as np
from scipy.linalg import blas, lapack
from timing import request

task = request()
n, statement, calls = task["n"], task["statement"], task["calls"]
name = statement.split("(")[0]
routine = getattr(blas, name, None) or getattr(lapack, name)
prefix = name.removeprefix("i")
real = np.float32 if prefix[0] in "sc" else np.float64
dtype = np.result_type(real, np.complex64) if prefix.startswith(("c", "z", "scn", "dzn")) else real
numbers = np.fromfile(task["input"]).astype(real)
x, y = (part.view(dtype)[:n].copy() for part in np.split(numbers[n * n :], 2))
names = {name: routine, "a": numbers[: n * n].reshape((n, n), order="F"), "x": x, "y": y}

first = eval(statement, names)
answer = (np.ravel(first, "F").view(real)[:n] if np.ndim(first) else np.array([complex(first)]).view(float)).tolist()
seconds = min(timeit.repeat(statement, globals=names, number=calls, repeat=task["batches"])) / calls
print(json.dumps({"seconds": seconds, "answer": answer}))
