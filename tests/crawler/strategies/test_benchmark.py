from pathlib import Path

from tests.crawler.strategies.graphs import ask, clustered, observe, rng

MANUAL = Path(__file__).parents[3] / "docs/methods/strategies.md"


def test_the_manuals_strategy_works():
    names = {}
    exec(MANUAL.read_text("utf-8").partition("```python\n")[2].partition("```")[0], names)
    assert names["Youngest"]().choose(observe(clustered(10)), ask(3), rng()).nodes.tolist() == [9, 8, 7]
