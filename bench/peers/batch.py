"""NumPy's solvers on a stack of matrices, with right eigenvectors."""

import numpy as np
from timing import report, request

given = request()
n = given["n"]
stack = np.fromfile(given["matrices"]).reshape((-1, n, n)).transpose(0, 2, 1).copy()
solve = getattr(np.linalg, given["solver"])
report(lambda: solve(stack)[0][:: given["stride"]].ravel())
