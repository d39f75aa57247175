"""python with_pardiso.py MATRIX: the seconds that MKL PARDISO takes to order and factorise an upper triangle."""

import sys
import time

import numpy as np
import pypardiso
from footprint import answer
from scipy import sparse

if __name__ == "__main__":
    upper = sparse.csr_matrix(sparse.load_npz(sys.argv[1]))
    solver = pypardiso.PyPardisoSolver(mtype=2, size_limit_storage=np.inf)
    started = time.perf_counter()
    solver.factorize(upper)
    answer({"seconds": time.perf_counter() - started})
