"""The example of version 1.2's manual, which does its own HTTP. Plug-ins like it must keep working."""

import httpx

import adapters
from adapters import Account, Adapter, EndReason, Page, Traits


class ClubAdapter(Adapter):
    traits = Traits(page_size=50)

    def __init__(self, context):
        super().__init__(context)
        if not (context.argument.startswith("http") and context.options.contact):
            raise adapters.BadInput("Write --source club:URL, and give --contact.")
        agent = {"User-Agent": f"outprobe-club ({context.options.contact})"}
        self.client = httpx.AsyncClient(base_url=context.argument, headers=agent, transport=context.transport)
        self.host = self.client.base_url.netloc.decode()
        self.next_turn = 0.0

    async def resolve(self, seed):
        return [self.account(await self.get("/member", name=seed))]

    async def fetch(self, account, direction, cursor):
        page = await self.get(f"/{direction}", id=account.key, after=cursor or "")
        return Page([self.account(member) for member in page["members"]], page["next"])

    def identify(self, label):
        return Account(label, host=self.host)

    def wait(self, host, *, continuation):
        return max(0.0, self.next_turn - self.context.clock.now())

    async def aclose(self):
        await self.client.aclose()

    def account(self, member):
        return Account(str(member["id"]), member["name"], self.host)

    async def get(self, path, **query):
        await self.context.clock.sleep(self.wait(self.host, continuation=False))
        self.next_turn = (
            self.context.clock.now() + (self.context.options.rate or adapters.Rate(1, 1)).interval
        )
        await self.context.meter.spend(self.host)
        try:
            response = await self.client.get(path, params=query)
            if response.status_code == 404:
                raise adapters.UnknownAccount("The club has no such member.")
            if response.status_code == 403:
                raise adapters.ListClosed(EndReason.HIDDEN)
            return response.raise_for_status().json()
        except (httpx.HTTPError, ValueError) as error:
            raise adapters.HostUnavailable(f"{self.host} failed: {error}") from error
