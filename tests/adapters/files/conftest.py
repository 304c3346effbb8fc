import pytest

from adapters.files import read_graph


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Saves text or bytes, line ends untouched, and gives the path. Hypothesis tests can share it."""
    folder = tmp_path_factory.mktemp("files")

    def save(content, name="graph.txt"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return save


@pytest.fixture(scope="session")
def read(saved):
    return lambda content, name="graph.txt", **options: read_graph(saved(content, name), **options)
