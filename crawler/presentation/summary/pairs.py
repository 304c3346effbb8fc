"""For which ordered pairs of accounts it is known whether the first follows the second.

That is known if the first's following or the second's followers were read whole, or if the pair was tested.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from crawler.store.findings import Findings, Marks, Numbers

NO_LABEL = -1

Counts = NDArray[np.int64]


def count_labels(labels: Numbers, count: int) -> Counts:
    """How many accounts have each of `count` labels, which are numbers from 0."""
    return np.bincount(labels[labels != NO_LABEL], minlength=count).astype(np.int64)


def follows_between(findings: Findings, labels: Numbers, count: int) -> coo_array:
    """A matrix that counts how often the accounts of a row's label follow those of a column's."""
    accounts = np.flatnonzero(labels != NO_LABEL).astype(np.int32)  # or SciPy widens every index
    ones = np.ones(len(accounts), np.int32)
    has_label = csr_array((ones, (accounts, labels[accounts])), shape=(len(findings), count))
    follows_by_label = findings.follows @ has_label
    return coo_array(has_label.T.tocsr() @ follows_by_label)


def all_pairs(sizes: Counts) -> Counts:
    """The ordered pairs from each group of these sizes to each. No account is paired with itself."""
    return np.outer(sizes, sizes) - np.diag(sizes)


def unknown_pairs(findings: Findings, labels: Numbers, count: int) -> Counts:
    """The pairs that are not known, from the accounts of each label to those of each."""
    unread_sources = ~findings.following.complete
    unread_targets = ~findings.followers.complete
    sources = count_labels(labels[unread_sources], count)
    targets = count_labels(labels[unread_targets], count)
    paired_with_itself = count_labels(labels[unread_sources & unread_targets], count)
    unknown: Counts = np.outer(sources, targets) - np.diag(paired_with_itself)

    first, second = findings.tested.T
    has_labels = (labels[first] != NO_LABEL) & (labels[second] != NO_LABEL)
    only_tested = has_labels & unread_sources[first] & unread_targets[second]
    np.subtract.at(unknown, (labels[first[only_tested]], labels[second[only_tested]]), 1)
    return unknown


def known_pairs(findings: Findings, group: Marks) -> float | None:
    """The share of a group's pairs that are known. None if it has no pairs."""
    size = int(group.sum())
    pairs = size * (size - 1)
    if not pairs:
        return None

    labels = np.where(group, np.int8(0), np.int8(NO_LABEL))
    unknown = int(unknown_pairs(findings, labels, 1).sum())
    return (pairs - unknown) / pairs
