"""Reads a sparse Matrix Market file once, and prints what that took. read-mtx.mjs is its twin."""
import json
import sys
from time import perf_counter as now

from scipy.io import mmread

start = now()
a = mmread(sys.argv[1])
seconds = now() - start
print(json.dumps({"seconds": seconds, "checksum": abs(a.data) @ (a.row + 2.0 * a.col)}))
