from benchmarks.bluesky import follows, people
from benchmarks.bluesky.crawl import crawl, seeds
from tests.crawler.crawling import query


def test_a_follow_shows_at_both_of_its_ends():
    for account in (70_000, 3_000_000):
        followers = follows.followers(account, 0, 20)
        assert followers
        for follower in followers:
            assert account in follows.follows(follower, 0, follows.counts(follower)[1])


def test_names_lead_back_to_their_accounts():
    accounts = [0, 12_345, follows.ACCOUNTS - 1]
    assert list(map(people.named, people.dids(accounts))) == accounts
    assert [people.named(people.handle(account)) for account in accounts] == accounts


def test_a_crawl_of_it_resumes(tmp_path):
    database = tmp_path / "crawl.db"
    crawl(database, seeds=seeds(2), budget=10)
    ((before,),) = query(database, "SELECT count(*) FROM nodes")
    crawl(database, budget=20)
    ((after,),) = query(database, "SELECT count(*) FROM nodes")
    assert after > before + 500
