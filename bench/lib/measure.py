"""Times one Python expression on one case. The job comes on standard input. measure.mjs is its twin."""
import ctypes
import json
import math
import platform
import re
import sys
from pathlib import Path
from time import perf_counter as now

import numpy as np
import scipy
from scipy import fft, linalg

import recipes


def read_proc(name):
    path = Path("/proc/self") / name
    return path.read_text() if path.exists() else ""


def describe_blas():
    """Each BLAS that is loaded, with the kernel it chose for this processor."""
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        found = []
        for path in sorted(set(re.findall(r"/\S*/lib(?:openblas|blas)\S*", read_proc("maps")))):
            config = getattr(ctypes.CDLL(path), "openblas_get_config", None)
            if config:
                config.restype = ctypes.c_char_p
            found.append(config().decode() if config else path)
        return sorted(set(found))
    return [
        f"{pool['internal_api']} {pool['version']}, kernel {pool.get('architecture')}, threads: {pool['num_threads']}"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    ]


def describe():
    blas = "; ".join(describe_blas()) or "BLAS unknown"
    return f"SciPy {scipy.__version__}, NumPy {np.__version__}, Python {platform.python_version()}; {blas}"


def peak_memory():
    match = re.search(r"VmHWM:\s*(\d+)", read_proc("status"))
    return match and 1024 * int(match[1])


def sample(call, timing, start):
    calls = 1
    while now() - start < timing["warmUp"]:
        call()
        calls += 1
    batch = math.ceil(timing["shortestSample"] * calls / (now() - start))
    samples = []
    end = now() + timing["budget"]

    def fewest():
        return timing["fewestSlowSamples" if min(samples, default=0) > timing["slow"] else "fewestSamples"]

    while len(samples) < fewest() or now() < end:
        before = now()
        for _ in range(batch):
            call()
        samples.append((now() - before) / batch)
    return samples


def measure(job):
    folder = Path(job["folder"])
    inputs = {name: np.fromfile(folder / name).reshape(shape) for name, shape in job["inputs"].items()}
    names = {**vars(recipes), "np": np, "fft": fft, "linalg": linalg, **inputs}
    call = eval("lambda: " + job["python"]["expression"], names)
    with fft.set_workers(job["threads"]):
        start = now()
        answer = call()
        peak = peak_memory()
        samples = sample(call, job["timing"], start)
    answer = eval(job["python"]["unpack"], {**names, "answer": answer})
    outputs = {}
    for k, part in enumerate(answer if isinstance(answer, tuple) else [answer]):
        np.ascontiguousarray(part, dtype=float).tofile(folder / f"output{k}")
        outputs[f"output{k}"] = part.shape
    return {"samples": samples, "peakBytes": peak, "outputs": outputs}


print(describe() if "--describe" in sys.argv else json.dumps(measure(json.load(sys.stdin))))
