"""Reads the members of an invented club: `--source club:https://club.example`."""

from dataclasses import dataclass
from typing import Annotated

from adapters import Account, HttpAdapter, HttpOptions, Option, Page, Traits


@dataclass(frozen=True, kw_only=True)
class ClubOptions(HttpOptions):
    season: Annotated[int, Option(help="The season to read.", picks_network=True)] = 2027


class ClubAdapter(HttpAdapter):
    traits = Traits(page_size=50)
    options_class = ClubOptions
    statuses = {403: "hidden"}

    async def resolve(self, seed):
        reply = await self.get("/members/{}", seed)
        return [self.account(reply.json())]

    async def fetch(self, account, direction, cursor):
        reply = await self.get(f"/{direction}", id=account.key, season=self.options.season, after=cursor)
        page = reply.json()
        return Page([self.account(member) for member in page["members"]], page["next"])

    def account(self, member):
        return Account(str(member["id"]), member["name"], self.host)
