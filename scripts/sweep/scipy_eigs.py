"""Answers the questions about one model, given as JSON, and counts the products or solves that ARPACK asks for."""
import json
import sys

import numpy as np
from scipy import sparse
from scipy.sparse import linalg


def matrix(triplets):
    i, j, values = np.array(triplets["entries"], dtype=float).T
    return sparse.csc_matrix((values, (i.astype(int), j.astype(int))), shape=(triplets["n"],) * 2)


def answer(A, B, hermitian, question, k):
    work = 0

    def counted(product):
        def apply(x):
            nonlocal work
            work += 1
            return product(x)

        return linalg.LinearOperator(A.shape, apply, dtype=A.dtype)

    which, sigma = question.get("which"), question.get("sigma")
    options = {"k": k, "M": B, "maxiter": 500, "v0": np.random.default_rng(0).standard_normal(A.shape[0])}
    try:
        if sigma or which == "SM":
            shift = 0 if not sigma else complex(sigma["re"], sigma["im"]) if sigma["im"] and not hermitian else sigma["re"]
            if isinstance(shift, complex):
                A, options["M"] = A.astype(complex), B if B is None else B.astype(complex)
            factors = linalg.splu(sparse.csc_matrix(A - shift * (sparse.identity(A.shape[0]) if B is None else B)))
            options.update(sigma=shift, OPinv=counted(factors.solve))
        else:
            options["which"] = {"LR": "LA", "SR": "SA"}.get(which, which) if hermitian else which
        operator = A if "sigma" in options else counted(A.dot)
        values = (linalg.eigsh if hermitian else linalg.eigs)(operator, **options)[0]
    except RuntimeError:
        values = []
    return {"values": [{"re": z.real, "im": z.imag} for z in map(complex, values) if np.isfinite(z)], "work": work}


model = json.load(sys.stdin, parse_int=lambda digits: int(digits) if len(digits) < 10 else float(digits))
A, B = matrix(model["A"]), matrix(model["B"]) if "B" in model else None
json.dump([answer(A, B, model["hermitian"], *case) for case in zip(model["questions"], model["counts"])], sys.stdout)
