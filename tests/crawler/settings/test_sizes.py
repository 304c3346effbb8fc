import pytest

from adapters import BadInput
from crawler.settings import load_settings
from crawler.settings.sizes import as_size, size_text


@pytest.mark.parametrize(
    ("given", "size"),
    [
        ("8G", 8 * 2**30),
        ("512m", 512 * 2**20),
        (" 1.5GiB ", 3 * 2**29),
        ("2 GB", 2 * 10**9),
        ("1Ti", 2**40),
        ("4096K", 4 * 2**20),
        (10**9, 10**9),
        (4e9, 4 * 10**9),
    ],
)
def test_sizes(given, size):
    assert load_settings({"max_memory": given}).max_memory == size


@pytest.mark.parametrize("given", ["8", 0, "-1G", "80%", "G", "8 gigs", "1,5G", "inf", True, ["8G"]])
def test_what_is_no_size_is_refused_with_examples(given):
    with pytest.raises(BadInput, match=r"max-memory: .*such as 8G"):
        load_settings({"max_memory": given})


@pytest.mark.parametrize("text", ["300 MiB", "1.5 GiB", "2048 GiB"])
def test_a_size_reads_back_as_written(text):
    assert size_text(as_size(text)) == text
