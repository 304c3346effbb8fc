"""The closed lists that a change of settings may open. Each is a node and the graph's row for a direction."""

import json
from collections.abc import Collection
from sqlite3 import Connection

from adapters.errors import Cause

_BARRED = """
    SELECT node, direction = 'following' FROM lists JOIN nodes AS n ON n.id = node
    WHERE cause IN (SELECT value FROM json_each(:causes))
    OR cause IN (:robots, :login) AND EXISTS (
        SELECT 1 FROM json_each(:hosts) WHERE value IN (n.host, refused_by))"""


def barred_lists(
    connection: Connection, *, causes: Collection[Cause], hosts: Collection[str]
) -> list[tuple[int, int]]:
    """Those closed for one of `causes`, and those that one of `hosts` barred by robots.txt or a login."""
    values = {
        "causes": json.dumps(list(causes)),
        "hosts": json.dumps(list(hosts)),
        "robots": Cause.ROBOTS,
        "login": Cause.LOGIN,
    }
    return sorted(connection.execute(_BARRED, values))
