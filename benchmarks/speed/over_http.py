"""outprobe, a Scrapy spider and a bare httpx loop, against the stand-in fediverse in a second process.

An account in a reply takes about 1.3 KB. Times are of whole processes, and look-ups count as requests.
"""

import random
from functools import partial
from pathlib import Path

from adapters.dataset import TrueGraph
from adapters.files import read_graph
from benchmarks.speed.processes import check_out, fresh_crawl, medians, python
from benchmarks.speed.sizes import print_sizes
from tests.servers import FediverseProcess

HOSTS, SEEDS = 50, 5


def seed_nodes(graph: Path) -> list[str]:
    network = TrueGraph(read_graph(graph, directed=True))
    active = [
        label for label, length in zip(network.labels, network.following.lengths, strict=True) if length >= 5
    ]
    return random.Random(0).sample(active, SEEDS)


def compare(folder: Path, graph: Path, requests: int, repeats: int, commits: list[str]) -> None:
    checkouts = {commit: check_out(commit, folder) for commit in commits}
    with FediverseProcess(graph, f"--hosts={HOSTS}", "--no-limits") as fediverse:
        seeds = [fediverse.handle(node) for node in seed_nodes(graph)]
        flags = ["--source", "mastodon", "--contact", "benchmark@example.org", "--allow-private"]
        flags += ["--rate", "1000000/s", "--budget", str(requests), *(f"--seed={seed}" for seed in seeds)]
        fresh_crawl(folder / "http.db", *flags)  # warms the server, and gives the bare loop its URLs
        urls = [
            f"http://{entry.host}{entry.path}" for entry in fediverse.log if entry.path.startswith("/api/")
        ]
        (folder / "urls.txt").write_text("\n".join(urls))
        others = {
            commit: partial(fresh_crawl, folder / f"{commit}.db", *flags, checkout=checkout)
            for commit, checkout in checkouts.items()
        }
        runs = medians(
            repeats,
            Scrapy=lambda: python("-m", "benchmarks.speed.spider", folder / "pages.jsonl", requests, *seeds),
            outprobe=lambda: fresh_crawl(folder / "http.db", *flags),
            **others,
            httpx=lambda: python("-m", "benchmarks.speed.bare_httpx", folder / "urls.txt"),
        )
    print(f"{requests:,} requests to {graph.name} on {HOSTS} hosts, whole processes")
    rates = {
        name: (run.json["requests"] / run.seconds, run.json["nodes"] / run.seconds)
        for name, run in runs.items()
    }
    for name, (requests_a_second, nodes_a_second) in rates.items():
        print(
            f"  {name:<9}{requests_a_second:6.0f} requests/s ({requests_a_second / rates['Scrapy'][0]:.2f}x)"
            f"{nodes_a_second:7,.0f} nodes/s ({nodes_a_second / rates['Scrapy'][1]:.2f}x)"
            f"{nodes_a_second / requests_a_second:6.1f} nodes/request{runs[name].cpu_seconds:6.1f} s of CPU"
        )
    print_sizes(folder / "http.db")
