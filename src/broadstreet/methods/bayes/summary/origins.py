"""Bring a method's beliefs about the beginning in line with what the user knows."""

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.first import Origins, further_share, with_odds
from broadstreet.support.arrays import Floats, sums_by


def evened(outbreak: Outbreak, values: Floats) -> Floats:
    """Nodes that the data do not tell apart get the same value, whatever order they were met in."""
    classes = outbreak.likeness
    return sums_by(classes, values)[classes] / np.bincount(classes)[classes]


def source_weights(outbreak: Outbreak) -> Floats:
    """The user's weights. A node that is not listed counts as the median case."""
    usual = np.median(outbreak.prior[outbreak.is_case])
    found: Floats = np.where(outbreak.is_case, outbreak.prior, usual) / outbreak.prior.max()
    return found


def settled(outbreak: Outbreak, origins: Origins, sources: int | None) -> Origins:
    first, behind, heir, introduction, typo = (evened(outbreak, each) for each in origins)
    is_open, weights = outbreak.infector < 0, source_weights(outbreak)
    further = further_share(first + behind, introduction) * is_open
    if not (weights * is_open).any():  # Someone was first all the same.
        weights = np.ones(outbreak.size)
    first = (first + 1e-200) * is_open * weights
    behind = behind * is_open * np.median(weights[outbreak.is_case])
    heir = (heir + 1e-200) * outbreak.may_be_first
    heir *= weights if (weights * heir).any() else 1
    total = first.sum() + behind.sum()
    first, behind = first / total, behind / total
    start = (first + behind).clip(0, 1)
    if sources is not None:
        further = _scaled_to(sources - 1, np.maximum(further, 1e-12 * is_open), 1 - start)
    return Origins(first, behind, heir / heir.sum(), start + (1 - start) * further, typo)


def widened(outbreak: Outbreak, origins: Origins, doubt: float) -> Origins:
    """Flatten the odds, and spread some belief over all the cases. `doubt` is from 0 to 1."""
    if not doubt:
        return origins
    power, even = 1 / (1 + 0.6 * doubt), outbreak.may_be_first / outbreak.may_be_first.sum()
    first, behind, heir = (each**power for each in origins[:3])
    # Flattening alone would hand the most to the many unlisted nodes.
    listed, mixed = float(origins.first[outbreak.is_case].sum()), doubt / 10
    unlisted = first[~outbreak.is_case].sum() + behind.sum() + 1e-300
    shares = (listed / (first[outbreak.is_case].sum() + 1e-300), max(1 - listed, 0) / unlisted)
    first = (1 - mixed) * first * np.where(outbreak.is_case, *shares) + mixed * even
    behind = (1 - mixed) * behind * shares[1]
    further = further_share(origins.first + origins.behind, origins.introduction)
    introduction = first + behind + (1 - first - behind) * further
    return Origins(first, behind, heir / heir.sum(), introduction, origins.typo)


def _scaled_to(wanted: int, chances: Floats, room: Floats) -> Floats:
    """Scale all the odds alike until `wanted` are expected."""
    if not wanted:
        return np.zeros(len(chances))
    low, high = -60.0, 60.0
    for _ in range(40):
        middle = (low + high) / 2
        too_few = (room * with_odds(chances, np.exp(middle))).sum() < wanted
        low, high = (middle, high) if too_few else (low, middle)
    return with_odds(chances, np.exp(high))
