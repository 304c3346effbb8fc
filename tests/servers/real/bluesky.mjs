// Starts Bluesky's PDS and AppView with the accounts in plan.json, then writes ready.json.
// After that it makes the follows, unfollows and events in change.json whenever that appears, and deletes the file.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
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

const follows = new Map();
async function follow(source, target) {
  const { data } = await create(source, "app.bsky.graph.follow", { subject: did(target) });
  follows.set(`${source} ${target}`, data.uri.split("/").pop());
}
const unfollow = (source, target) =>
  agents[source].com.atproto.repo.deleteRecord({
    repo: did(source),
    collection: "app.bsky.graph.follow",
    rkey: follows.get(`${source} ${target}`),
  });

for (const pair of plan.follows) await follow(...pair);
for (const [source, target] of plan.blocks) {
  await create(source, "app.bsky.graph.block", { subject: did(target) });
}
for (const [name, description] of Object.entries(plan.bios)) {
  await create(name, "app.bsky.actor.profile", { description }, "self");
}
const packs = new Map();
for (const { owner, key, members } of plan.packs) {
  const purpose = "app.bsky.graph.defs#referencelist";
  const list = (await create(owner, "app.bsky.graph.list", { name: "A list", purpose }, key)).data.uri;
  for (const member of members) await create(owner, "app.bsky.graph.listitem", { list, subject: did(member) });
  const { data } = await create(owner, "app.bsky.graph.starterpack", { name: "A pack", list }, key);
  packs.set(owner, { uri: data.uri, cid: data.cid });
}
// Follow records as given. Unlike createRecord, applyWrites leaves a duplicate standing.
for (const [source, target, createdAt, packOwner] of plan.records ?? []) {
  const collection = "app.bsky.graph.follow";
  const value = { $type: collection, subject: target.startsWith("did:") ? target : did(target), createdAt };
  if (packOwner) value.via = packs.get(packOwner);
  const writes = [{ $type: "com.atproto.repo.applyWrites#create", collection, value }];
  await agents[source].com.atproto.repo.applyWrites({ repo: did(source), writes });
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
const directory = `http://127.0.0.1:${network.plc.port}`;
writeFileSync("ready.tmp", JSON.stringify({ host: `127.0.0.1:${network.bsky.port}`, directory, keys }));
renameSync("ready.tmp", "ready.json");

const blocks = new Map();
const admin = network.pds.getAgent().com.atproto.admin;
const asAdmin = { encoding: "application/json", headers: network.pds.adminAuthHeaders() };
function setTakedown(name, applied) {
  const subject = { $type: "com.atproto.admin.defs#repoRef", did: did(name) };
  return admin.updateSubjectStatus({ subject, takedown: { applied } }, asAdmin);
}
const events = {
  async block(name, other) {
    blocks.set(name, await create(name, "app.bsky.graph.block", { subject: did(other) }));
  },
  async blockByList(name, other) {
    const purpose = "app.bsky.graph.defs#modlist";
    const list = (await create(name, "app.bsky.graph.list", { name: "Blocked", purpose })).data.uri;
    await create(name, "app.bsky.graph.listitem", { list, subject: did(other) });
    blocks.set(name, await create(name, "app.bsky.graph.listblock", { subject: list }));
  },
  unblock(name) {
    const [collection, rkey] = blocks.get(name).data.uri.split("/").slice(-2);
    return agents[name].com.atproto.repo.deleteRecord({ repo: did(name), collection, rkey });
  },
  deactivate: (name) => agents[name].com.atproto.server.deactivateAccount({}),
  activate: (name) => agents[name].com.atproto.server.activateAccount(),
  takeDown: (name) => setTakedown(name, true),
  restore: (name) => setTakedown(name, false),
  delete: (name) => admin.deleteAccount({ did: did(name) }, asAdmin),
};

for (;; await sleep(100)) {
  if (!existsSync("change.json")) continue;
  const change = JSON.parse(readFileSync("change.json", "utf8"));
  for (const pair of change.follows) await follow(...pair);
  for (const pair of change.unfollows) await unfollow(...pair);
  for (const [event, ...names] of change.events) await events[event](...names);
  await network.processAll();
  rmSync("change.json");
}
