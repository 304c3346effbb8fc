"""The Bluesky stand-in with a directory and the accounts' own servers, which hold their follow records.

async with Atmosphere(follows, servers=3, clock=clock) as sky:
    source, directory = f"bluesky:{sky.url}", sky.directory_url
    sky.write_record("ann", "bob", "2026-01-05T10:00:00Z", via=sky.pack_uri("cy", "3k"))
    ...
    assert dates == sky.expected_dates(edges)
"""

from datetime import UTC, datetime
from functools import partial
from itertools import count

from tests.servers.bluesky import Bluesky
from tests.servers.wire import json_reply, text_reply

FIRST_FOLLOW = datetime(2025, 12, 1, tzinfo=UTC).timestamp()
"""A week after the stand-in's accounts were made. Its follows come in the thirty days from then."""
_THIRTY_DAYS = 30 * 86_400


def _refusal(name, message):
    return json_reply({"error": name, "message": message}, 400)


class Atmosphere(Bluesky):
    """An AppView, a directory, and `servers` record servers, to which the accounts are dealt in turn.

    Every follow has a record, even one that the AppView hides.
    """

    def __init__(self, graph, *, servers=2, **options):
        super().__init__(graph, **options)
        self._server_count = servers
        self._homes = {}
        self._written = {}
        """The records that replace a follow's usual one, or that stand for no follow, by pair of people."""
        self._record_ids = count(10**11)
        self.repo_states = {}
        """By node, why an inactive account is so: "deactivated" (the default), "takendown" or "deleted"."""

    def _open(self):
        super()._open()
        self.directory_host = self._listen(self._serve_directory).host
        self.directory_url = f"http://{self.directory_host}"
        self.server_hosts = [self._listen(self._serve_records).host for _ in range(self._server_count)]
        self.switch_on()

    def server_of(self, node):
        return self._home(self._people[node])

    def move(self, node, host):
        self._homes[self._people[node]] = host

    def pack_uri(self, owner, key):
        return f"at://{self.did(owner)}/app.bsky.graph.starterpack/{key}"

    def write_record(self, follower, followed, created_at, via=None):
        """The first call for a pair replaces its usual record, and each further call adds a duplicate."""
        pair = (self._people[follower], self._people[followed])
        value = {"createdAt": created_at} | ({"via": {"uri": via, "cid": "bafy"}} if via else {})
        self._written.setdefault(pair, []).append((next(self._record_ids), value))

    def expected_dates(self, edges):
        """The `createdAt` of the usual record of each of these pairs of DIDs, in seconds."""
        made = {
            (person.uri, other.uri): self._made_at(follow_id)
            for person in self._people.values()
            for follow_id, other in person.lists["following"]
        }
        return {edge: made[edge] for edge in edges}

    def _made_at(self, follow_id):
        return FIRST_FOLLOW + follow_id * 50_021 % _THIRTY_DAYS

    def _home(self, person):
        return self._homes.get(person) or self.server_hosts[person.index % len(self.server_hosts)]

    def _records(self, person):
        """Newest key first."""
        written = {other: records for (owner, other), records in self._written.items() if owner is person}
        for follow_id, other in person.lists["following"]:
            created_at = datetime.fromtimestamp(self._made_at(follow_id), UTC).isoformat()
            written.setdefault(other, [(follow_id, {"createdAt": created_at.replace("+00:00", ".000Z")})])
        records = [
            (f"{number:013d}", {"$type": "app.bsky.graph.follow", "subject": other.uri} | value)
            for other, versions in written.items()
            for number, value in versions
        ]
        return sorted(records, key=lambda record: record[0], reverse=True)

    def _serve_directory(self, request):
        if request.path == "/_health":
            return json_reply({"version": "0.0.1"})
        person = self._by_actor.get(request.path.removeprefix("/"))
        if person is None:
            return json_reply({"message": "DID not registered"}, 404)
        service = {
            "id": "#atproto_pds",
            "type": "AtprotoPersonalDataServer",
            "serviceEndpoint": f"http://{self._home(person)}",
        }
        handles = [f"at://{self._handle(person)}"]
        return json_reply({"id": person.uri, "alsoKnownAs": handles, "service": [service]})

    def _serve_records(self, request):
        routes = {
            "/robots.txt": partial(text_reply, "User-agent: *\nAllow: /\n"),
            "/xrpc/_health": partial(json_reply, {"version": "0.0.1"}),
            "/xrpc/com.atproto.repo.listRecords": partial(self._list_records, request),
            "/xrpc/com.atproto.sync.getRepoStatus": partial(self._repo_status, request),
        }
        unknown = partial(json_reply, {"error": "MethodNotImplemented"}, 501)
        return routes.get(request.path, unknown)()

    def _state_of_repo(self, request, did):
        person = self._by_actor.get(did)
        if person is None or self._home(person) != request.host:
            return "deleted"
        if person not in self._inactive:
            return "active"
        states = {self._people[node]: state for node, state in self.repo_states.items()}
        return states.get(person, "deactivated")

    def _repo_status(self, request):
        did = request.param("did")
        state = self._state_of_repo(request, did)
        if state == "deleted":
            return _refusal("RepoNotFound", f"Could not find repo for DID: {did}")
        if state == "active":
            return json_reply({"did": did, "active": True, "rev": "3kaaaaaaaaa22"})
        return json_reply({"did": did, "active": False, "status": state})

    def _list_records(self, request):
        did = request.param("repo")
        limit = request.number("limit", 50)
        if self._state_of_repo(request, did) != "active":
            return _refusal("InvalidRequest", f"Could not find repo: {did}")
        if not 1 <= limit <= 100:
            return _refusal("InvalidRequest", "Error: limit can not be greater than 100")

        below = request.param("cursor", "~")
        page = [record for record in self._records(self._by_actor[did]) if record[0] < below][:limit]
        records = [
            {"uri": f"at://{did}/app.bsky.graph.follow/{key}", "cid": "bafy", "value": value}
            for key, value in page
        ]
        onward = {"cursor": page[-1][0]} if page else {}
        return json_reply({"records": records, **onward})
