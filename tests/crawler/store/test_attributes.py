"""One mechanism stores, merges, erases and exports the attributes of every origin."""

import pytest

from adapters import Account
from adapters.types import Profile
from crawler import open_crawl
from crawler.attributes import PROFILE_ATTRIBUTES, Attribute, AttributeUpdate, Origin
from crawler.budget import Budget
from crawler.graph import WorkingGraph
from crawler.members import Rule
from crawler.state import load_state
from crawler.state.hosts import Hosts
from crawler.store.file import create, open_readonly
from crawler.store.forget import forget
from crawler.store.writer import open_writer
from tests.crawler.crawling import query

PARTY = Attribute("party", str, Origin.TABLE)
TERMS = Attribute("terms", int, Origin.TABLE)
WHOLE_PROFILE = Profile("Ann", "007", (), "2020-01-02", "2024-03-04", 12, False, True)


class Study:
    """A database, and the state of one run on it."""

    def __init__(self, database, *profile):
        self.database = database
        with open_readonly(database) as db:
            graph = WorkingGraph(directed=True)
            self.state = load_state(db, graph, Hosts(), Budget(None), Rule(profile=profile))

    async def commit(self, *accounts, table=None):
        self.state.add_seeds(accounts)
        if table:
            self.state.transaction.attributes.append(AttributeUpdate(Origin.TABLE, (PARTY, TERMS), table))
        async with open_writer(self.database) as writer:
            await writer.commit(self.state.take_transaction())

    def exported(self, key, *names):
        values = open_crawl(self.database).to_networkx().nodes[key]
        return [values.get(name) for name in names]


@pytest.fixture
def database(tmp_path):
    create(tmp_path / "a.db")
    return tmp_path / "a.db"


async def test_values_of_each_origin_are_exported_with_their_types(database):
    names = [attribute.name for attribute in PROFILE_ATTRIBUTES]
    study = Study(database, *names)
    await study.commit(Account("ann", profile=WHOLE_PROFILE), table={0: ("01", 2)})

    expected = [*(getattr(WHOLE_PROFILE, name) for name in names), "01", 2]
    assert list(map(repr, study.exported("ann", *names, "party", "terms"))) == list(map(repr, expected))
    assert "party" not in str(open_crawl(database).to_networkx(pseudonymise=True).nodes(data=True))


async def test_a_field_that_is_not_given_keeps_its_value_and_counts_as_asked(database):
    await Study(database, "name").commit(Account("ann", profile=Profile("Ann")))
    study = Study(database, "name", "bio", "posts")
    assert study.state.members.profiles.lacks(0)

    await study.commit(Account("ann", profile=Profile(posts=3)))
    assert query(database, "SELECT asked, name, bio, posts FROM profiles") == [(19, "Ann", None, 3)]
    assert not Study(database, "bio").state.members.profiles.lacks(0)


async def test_in_a_merge_the_survivor_s_values_stand_and_the_other_s_fill_gaps(database):
    study = Study(database)
    await study.commit(Account("acct:ann", provisional=True), Account("ann"), table={0: ("red", 2)})
    study.state.transaction.attributes.append(AttributeUpdate(Origin.TABLE, (PARTY,), {1: ("blue",)}))
    await study.commit(Account("ann", aliases=("acct:ann",)))
    assert study.exported("ann", "party", "terms") == ["blue", 2]
    assert query(database, "SELECT DISTINCT node FROM attribute_values") == [(1,)]


async def test_a_merge_into_an_account_that_has_opted_out_erases_the_values(database):
    study = Study(database)
    await study.commit(Account("acct:ann", provisional=True), Account("ann"), table={0: ("red", 2)})
    await study.commit(Account("ann", opted_out=True, aliases=("acct:ann",)))
    assert query(database, "SELECT * FROM attribute_values") == []


async def test_an_opt_out_and_forget_erase_every_origin(database):
    study = Study(database, "name")
    accounts = [Account(key, profile=WHOLE_PROFILE) for key in ("ann", "bob", "cy")]
    await study.commit(*accounts, table=dict.fromkeys(range(3), ("red", 2)))
    await study.commit(Account("ann", opted_out=True))
    forget(database, ["bob"], None, [])
    assert query(database, "SELECT node, count(*) FROM attribute_values GROUP BY node") == [(2, 3)]


async def test_dropping_a_profile_keeps_the_user_s_values(database):
    study = Study(database, "name")
    await study.commit(Account("ann", profile=WHOLE_PROFILE), table={0: ("red", 2)})
    study.state.members.profiles.drop(0)
    await study.commit()
    assert study.exported("ann", "name", "party") == [None, "red"]
