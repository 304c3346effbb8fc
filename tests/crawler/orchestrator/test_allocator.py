"""A large crawl keeps no memory that it has freed."""

import platform
import subprocess
import sys

import pytest

# Freeing the first block teaches glibc to keep the next ones. The last stops it from shrinking its heap.
FREE_SOME_BLOCKS = """
import sys, psutil
from crawler.orchestrator.scheduling.allocator import give_back_large_blocks
block = b"x" * 30_000_000
del block
if sys.argv[1] == "True":
    give_back_large_blocks()
before = psutil.Process().memory_info().rss
blocks = [b"x" * 10_000_000 for _ in range(9)]
del blocks[:-1]
print(psutil.Process().memory_info().rss - before)
"""


def bytes_kept(*, gives_back):
    command = [sys.executable, "-c", FREE_SOME_BLOCKS, str(gives_back)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc is told")
def test_freed_blocks_go_back_to_the_system():
    assert bytes_kept(gives_back=True) < 30_000_000 < bytes_kept(gives_back=False)
