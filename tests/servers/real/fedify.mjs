// Serves the accounts in plan.json with Fedify, then writes ready.json.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { createFederation, MemoryKvStore } from "@fedify/fedify";
import { Person } from "@fedify/vocab";
import { serve } from "@hono/node-server";

const PAGE = 20;
const plan = JSON.parse(readFileSync("plan.json", "utf8"));
const federation = createFederation({ kv: new MemoryKvStore() });

federation.setActorDispatcher("/users/{identifier}", (context, name) =>
  plan.accounts.includes(name)
    ? new Person({
        id: context.getActorUri(name),
        preferredUsername: name,
        summary: plan.opted_out.includes(name) ? '<p><a href="/tags/nobot">#<span>nobot</span></a></p>' : "",
        followers: context.getFollowersUri(name),
        following: context.getFollowingUri(name),
      })
    : null,
);

// `owner` is the place of the list's owner in a [follower, followed] pair.
function collection(register, path, owner, entry) {
  const members = (name) => plan.follows.filter((pair) => pair[owner] === name).map((pair) => pair[1 - owner]);
  register
    .call(federation, path, (context, name, cursor) => {
      if (!plan.accounts.includes(name)) return null;
      const all = plan.hidden.includes(name) ? [] : members(name);
      const end = Number(cursor) + PAGE;
      const items = all.slice(end - PAGE, end).map((other) => entry(context.getActorUri(other)));
      return { items, nextCursor: end <= all.length ? String(end) : null };
    })
    .setCounter((context, name) => members(name).length)
    .setFirstCursor((context, name) => (plan.hidden.includes(name) ? null : "0"))
    // Looking for a signature is enough: checking one would fetch a key.
    .authorize((context, name) => !plan.signed_only.includes(name) || context.request.headers.has("signature"));
}

collection(federation.setFollowersDispatcher, "/users/{identifier}/followers", 1, (id) => ({ id, inboxId: null }));
collection(federation.setFollowingDispatcher, "/users/{identifier}/following", 0, (id) => id);

const fetch = (request) => federation.fetch(request, { contextData: undefined });
serve({ fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) => {
  const host = `127.0.0.1:${port}`;
  const keys = Object.fromEntries(plan.accounts.map((name) => [name, `http://${host}/users/${name}`]));
  writeFileSync("ready.tmp", JSON.stringify({ host, keys }));
  renameSync("ready.tmp", "ready.json");
});
