// Starts Bluesky's PDS and AppView with the accounts in plan.json, then writes ready.json.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { TestNetwork } from "@atproto/dev-env";

const PATIENCE = 600_000;
const plan = JSON.parse(readFileSync("plan.json", "utf8"));

// Its own start-up waits five seconds for indexing, which a busy machine can exceed.
const processAll = TestNetwork.prototype.processAll;
TestNetwork.prototype.processAll = function () {
  return processAll.call(this, PATIENCE);
};

const network = await TestNetwork.create({ dbPostgresSchema: "crawl" });
const agents = {};
for (const name of plan.accounts) {
  agents[name] = network.pds.getAgent();
  await agents[name].createAccount({ handle: `${name}.test`, email: `${name}@example.test`, password: name });
}

const did = (name) => agents[name].assertDid;
// Each record needs its own time: two follows with the same one tie, and the AppView's paging drops ties.
let time = Date.now() - 3_600_000;
const create = (name, collection, fields, rkey) =>
  agents[name].com.atproto.repo.createRecord({
    repo: did(name),
    collection,
    rkey,
    record: { $type: collection, createdAt: new Date(time++).toISOString(), ...fields },
  });

for (const [source, target] of plan.follows) {
  await create(source, "app.bsky.graph.follow", { subject: did(target) });
}
for (const [source, target] of plan.blocks) {
  await create(source, "app.bsky.graph.block", { subject: did(target) });
}
for (const name of plan.opted_out) {
  const labels = { $type: "com.atproto.label.defs#selfLabels", values: [{ val: "!no-unauthenticated" }] };
  await create(name, "app.bsky.actor.profile", { labels }, "self");
}
await network.processAll();
for (const name of plan.deactivated) {
  await agents[name].com.atproto.server.deactivateAccount({});
}
await network.processAll();

const keys = Object.fromEntries(plan.accounts.map((name) => [name, did(name)]));
writeFileSync("ready.tmp", JSON.stringify({ host: `127.0.0.1:${network.bsky.port}`, keys }));
renameSync("ready.tmp", "ready.json");
