"""A sparse matrix whose products are shared among the threads."""

import numpy as np
from scipy import sparse

from fem3d.arrays import Floats
from fem3d.threads import each, shares

WORTH_A_THREAD = 200_000  # entries


class SharedRows:
    def __init__(self, matrix: sparse.csr_array) -> None:
        cuts = [int(np.searchsorted(matrix.indptr, share.start)) for share in shares(matrix.nnz, WORTH_A_THREAD)]
        self.parts = [matrix[first:last] for first, last in zip(cuts, [*cuts[1:], matrix.shape[0]], strict=True)]

    def __matmul__(self, x: Floats) -> Floats:
        return np.concatenate(each(lambda part: part @ x, self.parts))
