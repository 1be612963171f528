"""SciPy's and SLEPc's sides of a row of bench/suites/models.ts. It prints a Measurement."""

import glob
import json
import re
import sys
import time
import warnings

import numpy as np
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import eigsh, lobpcg, svds
from timing import request


def load(saved: dict) -> csr_matrix:
    arrays = [np.fromfile(saved[name], dtype=dtype) for name, dtype in [("values", float), ("indices", "i4"), ("indptr", "i4")]]
    return csr_matrix(tuple(arrays), shape=(saved["rows"], saved["cols"]))


def peak() -> int:
    with open("/proc/self/status") as status:
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read())[1])


def show(seconds: float, memory: float, values) -> None:
    print(json.dumps({"seconds": seconds, "peak": memory, "values": [float(value) for value in values]}))


def jacobi_lobpcg(A, B, k: int, tol: float, guards: int = 0, maxiter: int = 5000):
    """The lowest values. Its tolerance is on the plain residual, so it is scaled by a typical diagonal entry."""
    warnings.simplefilter("ignore")
    X = np.random.default_rng(0).standard_normal((A.shape[0], k + guards))
    M, limit = diags(1 / A.diagonal()), tol * np.median(A.diagonal())
    return np.sort(lobpcg(A, X, B, M, tol=limit, maxiter=maxiter, largest=False)[0])[:k]


def with_scipy(method: str, A, B, k: int, tol: float, options: dict) -> None:
    solve = {
        "eigsh": lambda: eigsh(A, k, B, tol=tol, **options)[0],
        "lobpcg": lambda: jacobi_lobpcg(A, B, k, tol, **options),
        "svds": lambda: svds(A, k, tol=tol, random_state=0, **options)[1],
    }[method]
    start = time.perf_counter()
    values = solve()
    show(time.perf_counter() - start, peak(), values)


def with_slepc(given: dict, k: int, tol: float, options: dict) -> None:
    for package in ("petsc", "slepc"):
        sys.path += glob.glob(f"/usr/lib/{package}dir/*/*-real/lib/python3/dist-packages")
    from petsc4py import PETSc
    from slepc4py import SLEPc

    world = PETSc.COMM_WORLD

    def distributed(saved: dict) -> PETSc.Mat:
        """Each process reads its own rows only."""
        n = saved["rows"]
        first, end = (n * rank // world.size for rank in (world.rank, world.rank + 1))
        indptr = np.fromfile(saved["indptr"], dtype="i4")[first : end + 1]
        indices, values = (
            np.fromfile(saved[name], dtype=dtype, count=indptr[-1] - indptr[0], offset=size * int(indptr[0]))
            for name, dtype, size in [("indices", "i4", 4), ("values", float, 8)]
        )
        matrix = PETSc.Mat().createAIJ([(end - first, n)] * 2, csr=(indptr - indptr[0], indices, values))
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return matrix

    matrices = [distributed(given[name]) for name in "AB" if name in given]
    for name, value in options.items():
        PETSc.Options()[name] = value
    world.barrier()
    start = time.perf_counter()
    eps = SLEPc.EPS().create()
    eps.setOperators(*matrices)
    eps.setProblemType(SLEPc.EPS.ProblemType.GHEP if "B" in given else SLEPc.EPS.ProblemType.HEP)
    eps.setDimensions(k)
    eps.setTolerances(tol, 100000)
    eps.setFromOptions()
    eps.solve()
    x = matrices[0].createVecRight()
    values = [eps.getEigenpair(i, x).real for i in range(min(k, eps.getConverged()))]
    seconds = time.perf_counter() - start
    memory = PETSc.Vec().createWithArray(np.array([float(peak())])).sum()
    if world.rank == 0:
        show(seconds, memory, values)


given = request()
if given["method"] == "slepc":
    with_slepc(given, given["k"], given["tol"], given["options"])
else:
    B = load(given["B"]) if "B" in given else None
    with_scipy(given["method"], load(given["A"]), B, given["k"], given["tol"], given["options"])
