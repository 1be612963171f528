"""SciPy's dense solvers, with right eigenvectors."""

import numpy as np
import scipy.linalg
from timing import report, request

given = request()
n = given["n"]
matrices = [np.fromfile(path, dtype=given["dtype"]).reshape((n, n), order="F") for path in given["matrices"]]
solve = getattr(scipy.linalg, given["solver"])
# Divide and conquer is faster than the default driver.
options = {"driver": "evd"} if given["solver"] == "eigh" else {}
report(lambda: solve(*matrices, check_finite=False, **options)[0], given["repeats"])
