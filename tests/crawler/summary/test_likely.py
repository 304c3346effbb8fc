"""Likely members, and the words that set members apart."""

import numpy as np

from crawler import open_crawl
from crawler.presentation.summary.likely import audiences, smoothed_shares
from tests.crawler.export.crawls import make_crawl
from tests.crawler.export.test_command import run


def test_a_small_account_of_the_field_comes_before_a_celebrity_and_a_stray(tmp_path):
    keys = [*"abcdefgh", "star", "scholar", "stray", "unfollowed"]
    edges = [*((n, 8) for n in range(8)), *((n, 9) for n in range(5)), (0, 10), (11, 0)]
    sql = """
        UPDATE crawl SET all_members = 0;
        INSERT INTO members (node, member) SELECT id, 1 FROM nodes WHERE id < 8;
        UPDATE nodes SET followers = CASE key WHEN 'star' THEN 90000 WHEN 'scholar' THEN 20 ELSE 1 END;
    """
    summary = open_crawl(make_crawl(tmp_path / "a.db", keys, edges, sql=sql)).summary()
    assert [each["key"] for each in summary["likely_members"]] == ["scholar", "stray", "star"]


def test_the_smoothing_is_learnt_from_the_known_members():
    is_small = np.arange(80) < 40
    by_members = np.where(is_small, 2, 12)
    followers = np.where(is_small, 2, 60)

    where_members_are_small = smoothed_shares(by_members, followers, is_small)
    where_members_are_large = smoothed_shares(by_members, followers, ~is_small)
    assert where_members_are_small[0] > where_members_are_small[-1]
    assert where_members_are_large[0] < where_members_are_large[-1]


def test_an_account_without_a_count_is_not_taken_to_be_tiny():
    assert audiences(np.array([1, 1, 1, 9]), np.array([-1, 40, 90, 5])).tolist() == [40, 40, 90, 9]


def crawl_with_bios(path, members, others):
    bios = [*members, *others]
    values = ", ".join(f"({node}, 1, '{bio}')" for node, bio in enumerate(bios))
    sql = f"""
        UPDATE crawl SET all_members = 0;
        INSERT INTO members (node, member) SELECT id, 1 FROM nodes WHERE id < {len(members)};
        INSERT INTO attributes (id, origin, name, type) VALUES (1, 'profile', 'bio', 'text');
        INSERT INTO attribute_values (node, attribute, value) VALUES {values};
    """
    return make_crawl(path, list(map(str, range(len(bios)))), [], sql=sql, settings={"match": ["sociolog*"]})


MEMBERS = [
    *["Sociologist with coffee. #Inequality, inequality! https://uni.example/staff"] * 12,
    *["Sociology and coffee, Ungleichheit"] * 8,
    "Sociologist of rarities",
]


def test_words_are_set_against_the_other_bios(tmp_path):
    database = crawl_with_bios(tmp_path / "a.db", MEMBERS, ["coffee and cats"] * 25)

    first, second = open_crawl(database).summary()["member_words"]
    assert first == {"word": "inequality", "members": 12, "share": 12 / 21, "share_of_others": 0}
    assert second["word"] == "ungleichheit"
    assert "ungleichheit" in run("summary", database).stdout


def test_without_other_bios_the_commonest_words_that_mean_something_are_given(tmp_path):
    words = open_crawl(crawl_with_bios(tmp_path / "a.db", MEMBERS, [])).summary()["member_words"]
    assert [each["word"] for each in words] == ["coffee", "inequality", "ungleichheit"]
