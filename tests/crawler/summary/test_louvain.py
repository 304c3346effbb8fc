import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array, csr_matrix
from sknetwork.clustering import Louvain, get_modularity

from crawler.presentation.summary.louvain import louvain

GRAPHS = {
    "clustered": nx.powerlaw_cluster_graph(2_000, 3, 0.3, seed=1),
    "hubs and leaves": nx.DiGraph(nx.scale_free_graph(3_000, seed=2)),
    "with lone nodes": nx.gnm_random_graph(500, 300, seed=3, directed=True),
    "more ties in a group than a byte can count": nx.ring_of_cliques(4, 40),
    "one edge": nx.DiGraph([(0, 1)]),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_it_finds_what_the_library_finds(name):
    follows = csr_array(nx.to_numpy_array(GRAPHS[name], dtype=np.int8))
    ties = csr_matrix(follows + follows.T, dtype=np.float64)
    expected = Louvain(modularity="newman").fit_predict(ties)

    found = louvain(follows)

    assert found.labels.tolist() == expected.tolist()
    assert found.modularity == pytest.approx(get_modularity(ties, expected))
