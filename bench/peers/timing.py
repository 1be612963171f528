"""The protocol between bench/external.ts and a Python peer."""

import json
import sys
import time
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike


def request() -> dict[str, Any]:
    return json.loads(sys.argv[1])


def report(work: Callable[[], ArrayLike], repeats: int = 1) -> None:
    """Times `work` and prints the values that it returns. Brief work is run twice, so that it is timed warm."""
    for _ in range(2):
        start = time.perf_counter()
        for _ in range(repeats):
            values = work()
        seconds = (time.perf_counter() - start) / repeats
        if seconds > 1:
            break
    answer = np.ascontiguousarray(values, dtype=complex).view(float).tolist()
    print(json.dumps({"seconds": seconds, "answer": answer}))
