"""NETSLEUTH's score for one source (Prakash, Vreeken and Faloutsos, 2012)."""

import warnings

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.ranks import by_size
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats

_MOST_CYCLES_TO_FACTOR = 6_000  # Beyond this the factors of a well-mixed graph grow dense.


def netsleuth(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank by the eigenvector of the smallest eigenvalue of the Laplacian's rows for the cases."""
    score = np.ones(outbreak.size)
    for nodes, cluster in outbreak.clusters():
        if cluster.outside.any():
            score[nodes] = _lowest_mode(cluster)
    caveats: tuple[Caveat, ...] = ()
    if not outbreak.outside[outbreak.cluster == 0].any():
        text = (
            "NETSLEUTH needs contacts who stayed uninfected. The largest cluster has none, so "
            "its cases all tie."
        )
        caveats = (Caveat(text),)
    return Estimate(score, (by_size(outbreak), -score), caveats=caveats)


def _lowest_mode(cluster: Outbreak) -> Floats:
    contacts, size = cluster.contacts, cluster.size
    degrees = (contacts.degrees + cluster.outside).astype(np.float64)
    links = sparse.csr_array(
        (np.ones(len(contacts.nodes)), contacts.nodes, contacts.start), shape=(size, size)
    )
    laplacian = (sparse.diags_array(degrees) - links).tocsc()
    if len(contacts.nodes) // 2 - size <= _MOST_CYCLES_TO_FACTOR or size < 500:
        factors = linalg.splu(laplacian, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        inverse = linalg.LinearOperator((size, size), factors.solve, dtype=np.float64)
        vector = linalg.eigsh(inverse, k=1, v0=np.ones(size))[1]
    else:
        with warnings.catch_warnings(action="ignore"):  # It may stop just short of `tol`.
            vector = linalg.lobpcg(
                laplacian,
                np.ones((size, 1)),
                M=sparse.diags_array(1 / degrees),
                largest=False,
                tol=1e-10,
                maxiter=5_000,
            )[1]
    mode: Floats = np.abs(vector[:, 0]) / np.abs(vector).max()
    return mode.round(12)
