"""IN.npz OUT.npz: the cost-optimal (Q,r) of each item by stockpyl; its seconds, r and Q."""

import sys
import time

import numpy as np
from stockpyl.rq import r_q_eil_approximation

rows = np.load(sys.argv[1])["rows"]
began = time.perf_counter()
answers = np.array([r_q_eil_approximation(*row) for row in rows])
np.savez(sys.argv[2], seconds=time.perf_counter() - began, answer=answers[:, :2])
