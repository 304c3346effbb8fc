"""Stand-ins for GitHub and Semantic Scholar, written from their documentation and from reports of users."""

import hashlib

from tests.servers.json_api import FollowServer, path_parts
from tests.servers.wire import json_reply


class GitHub(FollowServer):
    """Entries have no counts or profiles, and a list's later pages are linked by the account's number."""

    def serve(self, request):
        if request.headers.get("x-github-api-version") != "2022-11-28":
            return json_reply({"message": "Bad version"}, 400)

        route, *rest = path_parts(request)
        find = {"users": self.with_login, "user": self.with_key}.get(route)
        name = find(rest[0]) if find and rest else None
        if name is None:
            return json_reply({"message": "Not Found"}, 404)
        if len(rest) == 1:
            return json_reply(self._user(name))
        return self._page(request, name, rest[1])

    def _entry(self, name):
        return {"login": self.logins[name], "id": int(self.keys[name]), "type": "User"}

    def _user(self, name):
        counts = {
            direction: len(self.neighbours(name, direction)) for direction in ("followers", "following")
        }
        blank = dict.fromkeys(["name", "company", "location", "blog"])
        return (
            self._entry(name)
            | counts
            | blank
            | {"bio": self.bios.get(name), "created_at": "2011-01-25T18:44:36Z"}
        )

    def _page(self, request, owner, direction):
        names = self.neighbours(owner, direction)
        size = min(request.number("per_page", 30), 100)
        page = request.number("page", 1)
        reply = json_reply([self._entry(name) for name in names[(page - 1) * size : page * size]])
        if page * size < len(names):
            onward = f"{self.url}/user/{self.keys[owner]}/{direction}?per_page={size}&page={page + 1}"
            reply.headers["link"] = f'<{onward}>; rel="next"'
        return reply


class SemanticScholar(FollowServer):
    """A follow is a citation. It gives only the fields that are asked for."""

    withheld = ()
    """The papers whose references their publisher holds back."""

    def _new_key(self, number):
        return hashlib.sha1(str(number).encode()).hexdigest()

    def serve(self, request):
        parts = path_parts(request)
        if parts[:3] != ["graph", "v1", "paper"]:
            return json_reply({"error": "Not found"}, 404)

        paper_id, *relation = parts[3:]
        name = self.with_key(paper_id) or self.with_login(paper_id.removeprefix("DOI:10.1234/"))
        if name is None:
            return json_reply({"error": f"Paper with id {paper_id} not found"}, 404)
        if not relation:
            return json_reply(self._paper(name, request))
        return self._batch(request, name, relation[0])

    def _paper(self, name, request):
        whole = {
            "externalIds": {"DOI": f"10.1234/{name}"},
            "title": f"On {name}",
            "abstract": self.bios.get(name),
            "publicationDate": "2020-03-01",
            "citationCount": len(self.neighbours(name, "followers")),
            "referenceCount": len(self.neighbours(name, "following")),
        }
        return {"paperId": self.keys[name]} | {
            field: whole[field] for field in request.param("fields").split(",")
        }

    def _batch(self, request, owner, relation):
        offset = request.number("offset", 0)
        limit = request.number("limit", 100)
        if limit > 1_000 or offset + limit >= 10_000:
            return json_reply({"error": "offset + limit must be < 10000"}, 400)
        if relation == "references" and owner in self.withheld:
            return json_reply({"data": None, "citingPaperInfo": {}})

        names = self.neighbours(owner, "followers" if relation == "citations" else "following")
        field = "citingPaper" if relation == "citations" else "citedPaper"
        data = [{field: self._paper(name, request)} for name in names[offset : offset + limit]]
        if offset + limit < len(names):
            return json_reply({"offset": offset, "next": offset + limit, "data": data})
        if relation == "references":
            data.append({field: {"paperId": None, "externalIds": None, "title": "Never matched"}})
        return json_reply({"offset": offset, "data": data})
