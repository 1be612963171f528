"""A Cholesky factorization by a package of PETSc's, with its analysis, and then one solve. It prints their seconds."""

import glob
import json
import sys
import time

import numpy as np
from timing import request

sys.path += glob.glob("/usr/lib/petscdir/*/*-real/lib/python3/dist-packages")
from petsc4py import PETSc

given = request()
saved = given["A"]
arrays = [np.fromfile(saved[name], dtype=dtype) for name, dtype in [("indptr", "i4"), ("indices", "i4"), ("values", float)]]
A = PETSc.Mat().createAIJ([saved["rows"]] * 2, csr=tuple(arrays))
A.setOption(PETSc.Mat.Option.SPD, True)
pc = PETSc.PC().create()
pc.setOperators(A)
pc.setType("cholesky")
pc.setFactorSolverType(given["package"])
x, b = A.createVecs()
b.set(1)


def seconds(work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


factor = seconds(pc.setUp)
print(json.dumps({"factor": factor, "solve": min(seconds(lambda: pc.apply(b, x)) for _ in range(5)), "sum": x.sum()}))
