"""Reads a .npy file once, and prints what that took. read-npy.mjs is its twin."""
import json
import sys
from time import perf_counter as now

import numpy as np

start = now()
x = np.load(sys.argv[1])
seconds = now() - start
print(json.dumps({"seconds": seconds, "sample": [x.flat[(x.size - 1) * k // 999] for k in range(1000)]}))
