"""The parts of --max-memory, on invented readings."""

import resource

import pytest

from crawler.orchestrator.memory.forecast import CrawlSize
from crawler.orchestrator.memory.limit import headroom
from crawler.orchestrator.memory.machine import Ceiling, MemoryReading, control_group_ceilings, read_memory
from crawler.orchestrator.memory.watch import MemoryWatch

MIB = 2**20
GIB = 2**30


def ceilings_in(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text + "\n")
    return [(ceiling.size, ceiling.free) for ceiling in control_group_ceilings(root)]


def test_a_group_of_version_2_is_bound_by_its_ancestors_too(tmp_path):
    files = {
        "proc/self/cgroup": "0::/a.slice/b.slice/c.service",
        "sys/fs/cgroup/a.slice/b.slice/c.service/memory.max": "9000",
        "sys/fs/cgroup/a.slice/b.slice/c.service/memory.high": "8000",
        "sys/fs/cgroup/a.slice/b.slice/memory.max": "max",
        "sys/fs/cgroup/a.slice/memory.max": "5000",
        "sys/fs/cgroup/a.slice/memory.stat": "anon 1000\nfile 3000\nshmem 200",
    }
    assert ceilings_in(tmp_path, files) == [(8000, 8000), (5000, 3800)]


def test_a_container_of_version_1_has_its_group_at_the_top(tmp_path):
    files = {
        "proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/docker/a:b\n1:name=systemd:/\n0::/",
        "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000",
        "sys/fs/cgroup/memory/memory.stat": "rss 1\ntotal_cache 3000\ntotal_rss 1000",
        "sys/fs/cgroup/memory/other/memory.limit_in_bytes": "10",
    }
    assert ceilings_in(tmp_path, files) == [(5000, 4000)]


def test_a_system_without_control_groups_has_no_such_ceiling(tmp_path):
    assert ceilings_in(tmp_path, {}) == []


def test_a_limit_on_addresses_is_a_ceiling(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (2**50, resource.RLIM_INFINITY))
    reading = read_memory()
    addresses = reading.ceilings[-1]
    assert addresses.size == 2**50
    assert 0 < addresses.free < addresses.size - reading.resident


@pytest.mark.parametrize(
    ("max_memory", "free", "spare", "words"),
    [
        (None, 9 * GIB, 7.5 * GIB, "the default --max-memory, 85% of a group of 10 GiB"),
        (None, 2 * GIB, 2 * GIB, "the 2 GiB that is free in a group of 10 GiB. Free some memory"),
        (4 * GIB, 9 * GIB, 3 * GIB, "near --max-memory 4 GiB. Raise --max-memory"),
        (50 * GIB, 9 * GIB, 9 * GIB, "the 9 GiB that is free"),
    ],
)
def test_the_nearest_bound_counts_and_is_named(max_memory, free, spare, words):
    ceilings = [Ceiling("a machine", 64 * GIB, 60 * GIB), Ceiling("a group", 10 * GIB, free)]
    room = headroom(MemoryReading(GIB, GIB, ceilings), max_memory)
    assert room.spare == spare
    assert words in room.shortage(MIB, "to go on")


class InventedProcess:
    """A process whose rounds take `hunger` times the forecast."""

    def __init__(self, hunger=1):
        self.hunger = hunger
        self.size = CrawlSize(0, 0)
        self.other_data = 100 * MIB
        self.peak = 0
        self.readings = 0
        self.watch = MemoryWatch(GIB, self.read, lambda: self.size)

    @property
    def resident(self):
        return self.other_data + self.size.held_bytes

    def read(self):
        self.readings += 1
        return MemoryReading(self.resident, max(self.peak, self.resident), [])

    def crawl_to_the_limit(self, pages_a_round):
        self.watch.look()
        while not self.watch.is_reached():
            self.peak = self.resident + self.hunger * self.size.passing_bytes
            self.read_pages(pages_a_round)
            self.watch.look()

    def read_pages(self, pages):
        while pages and not self.watch.is_reached():
            self.size = CrawlSize(self.size.nodes + 100, self.size.edges + 130)
            pages -= 1


@pytest.mark.parametrize("hunger", [1, 4])
def test_the_last_round_peaks_just_below_the_limit(hunger):
    process = InventedProcess(hunger)
    process.crawl_to_the_limit(pages_a_round=100)
    assert 0.8 * GIB < process.peak <= GIB


def test_a_round_that_would_never_end_is_cut_short_without_a_reading():
    process = InventedProcess()
    process.crawl_to_the_limit(pages_a_round=10**9)
    assert process.resident + process.size.passing_bytes == pytest.approx(GIB, abs=MIB)
    assert process.readings == 2


def test_growth_that_is_not_the_graphs_is_noticed_though_readings_are_few():
    process = InventedProcess()
    process.watch.look()
    process.other_data = GIB
    for _ in range(50):
        process.watch.look()
    assert process.watch.is_reached()
    assert process.readings == 2


def test_after_a_pause_it_goes_on_only_with_room_to_spare():
    process = InventedProcess()
    process.crawl_to_the_limit(pages_a_round=100)
    for freed, is_reached in [(4 * MIB, True), (60 * MIB, False)]:
        process.other_data -= freed
        process.peak = 0
        process.watch.look()
        assert process.watch.is_reached() == is_reached
