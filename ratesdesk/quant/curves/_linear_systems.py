"""Many small linear systems at once, one for each date. Matrices are (dates, n, n), and vectors are (dates, n)."""

import numpy as np

from ratesdesk.core import Array


def solve_batch(matrices: Array, vectors: Array) -> Array:
    """The solution of each system. A singular one gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.det(matrices)) > 0)
        solvable = np.where(singular[:, None, None], np.eye(vectors.shape[1]), matrices)
        solutions = np.linalg.solve(solvable, vectors[..., None])[..., 0]
        return np.where(singular[:, None], np.nan, solutions)


def solve_lower_triangular(matrices: Array, vectors: Array) -> Array:
    """The solution of each system by forward substitution."""
    solutions = np.zeros(vectors.shape)
    for row in range(vectors.shape[1]):
        known_part = np.einsum("dj,dj->d", matrices[:, row], solutions)
        solutions[:, row] = (vectors[:, row] - known_part) / matrices[:, row, row]
    return solutions
