"""What to probe next, worked out without a network: for a sample, or for a crawl's next round."""

from crawler.replay.plan.crawl import plan_crawl
from crawler.replay.plan.sample import plan_sample
from crawler.replay.plan.table import Plan

__all__ = ["Plan", "plan_crawl", "plan_sample"]
