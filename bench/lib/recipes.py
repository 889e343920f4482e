"""What a SciPy user would write where SciPy has no ready solver. The suites call these by name."""
from functools import reduce
from inspect import signature

import numpy as np
from scipy import fft, linalg, sparse, special
from scipy.sparse.linalg import expm_multiply, splu


def multiply_modes(x, matrices):
    """Applies one matrix per mode, each by a single GEMM that moves the first mode to the end with no copy."""
    for a in matrices:
        x = (x.reshape(x.shape[0], -1).T @ a.T).reshape(*x.shape[1:], a.shape[0])
    return x


def solve_diagonalized(f, values, vectors, inverses):
    x = multiply_modes(f, inverses)
    x /= reduce(np.add.outer, values)
    return multiply_modes(x, vectors)


def solve_by_eigh(matrices, f):
    """The tensor Sylvester equation with symmetric coefficients."""
    values, vectors = zip(*map(np.linalg.eigh, matrices))
    return solve_diagonalized(f, values, vectors, [v.T for v in vectors])


def solve_by_eig(matrices, f):
    """The tensor Sylvester equation by complex eigenvectors: fast, but only as accurate as they are conditioned."""
    values, vectors = zip(*map(np.linalg.eig, matrices))
    return solve_diagonalized(f, values, vectors, map(np.linalg.inv, vectors)).real


def solve_by_sine_transform(f):
    """Finite-difference Poisson on the unit box with zero boundary values."""
    values = [(2 * (n + 1) * np.sin(np.arange(1, n + 1) * np.pi / (2 * n + 2))) ** 2 for n in f.shape]
    u = fft.dstn(f, type=1)
    u /= reduce(np.add.outer, values)
    return fft.idstn(u, type=1, overwrite_x=True)


def solve_stein_by_inverse(a, b, c):
    """X - AXB = C as the Sylvester equation inv(A) X - XB = inv(A) C. A must be well conditioned."""
    inverse = linalg.inv(a)
    return linalg.solve_sylvester(inverse, -b, inverse @ c)


def solve_generalized_by_inverses(a, b, c, d, f):
    """AXB + CXD = F as a Sylvester equation. B and C must be well conditioned."""
    left, right = linalg.inv(c), linalg.inv(b)
    return linalg.solve_sylvester(left @ a, d @ right, left @ f @ right)


def solve_by_adi(rows, cols, values, b, least, most, steps, ordering="COLAMD"):
    """The factor Z of AZZ' + ZZ'A + bb' = 0 for sparse A with eigenvalues from -most to -least, by Zolotarev's shifts."""
    a = sparse.csc_matrix((values, (rows.astype(int), cols.astype(int))))
    identity = sparse.identity(len(b), format="csc")
    complement = (least / most) ** 2
    places = (np.arange(steps) + 0.5) / steps * special.ellipkm1(complement)
    columns = []
    for shift in most * special.ellipj(places, 1 - complement)[2]:
        z = splu(a - shift * identity, permc_spec=ordering).solve(b)
        b = b + 2 * shift * z
        columns.append(np.sqrt(2 * shift) * z)
    return np.column_stack(columns)


def unpack_lu(packed, pivots):
    """L, U and the order of the rows, from the result of linalg.lu_factor."""
    rows = list(range(len(packed)))
    for i, j in enumerate(pivots.tolist()):
        rows[i], rows[j] = rows[j], rows[i]
    lower = np.tril(packed)
    np.fill_diagonal(lower, 1)
    return lower, np.triu(packed), np.array(rows)


assembled = {}


def assemble_once(matrices):
    """The sparse matrix of the tensor Sylvester operator. The first call, which is a warm-up, pays for it."""
    key = tuple(map(id, matrices))
    if key not in assembled:
        assembled[key] = reduce(lambda slow, fast: sparse.kronsum(fast, slow, "csr"), map(sparse.csr_matrix, matrices))
    return assembled[key]


def solve_by_krylov(method, matrices, f, tol, **options):
    """The tensor Sylvester equation by an iteration of scipy.sparse.linalg, started again until the true residual meets tol."""
    iterate = getattr(sparse.linalg, method)
    options["rtol" if "rtol" in signature(iterate).parameters else "tol"] = tol
    a, b, x = assemble_once(matrices), f.ravel(), None
    for _ in range(5):
        x, _ = iterate(a, b, x, atol=0, **options)
        if linalg.norm(b - a @ x) <= tol * linalg.norm(b):
            return x.reshape(f.shape)
    raise RuntimeError(f"{method} did not converge")


def poisson_inverse(shape):
    """The sine-transform solve as a preconditioner."""
    size = np.prod(shape)

    def solve(r):
        return solve_by_sine_transform(r.reshape(shape)).ravel()

    return sparse.linalg.LinearOperator((size, size), solve, dtype=float)


def propagate(matrices, v, t):
    """exp(tA) v for the assembled Kronecker sum A."""
    return expm_multiply(t * assemble_once(matrices), v.ravel()).reshape(v.shape)
