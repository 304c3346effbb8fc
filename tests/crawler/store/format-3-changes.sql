-- Database format 3: a watched list that has lost an entry, stopped in mid-pass.
-- Every release must open this. Never change it.
PRAGMA application_id = 1330664002;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE aliases (
    alias TEXT NOT NULL,
    node  INTEGER NOT NULL,
    PRIMARY KEY (node, alias)
) WITHOUT ROWID;
CREATE TABLE attribute_values (
    node      INTEGER NOT NULL,
    attribute INTEGER NOT NULL,
    value,                       -- NULL: it was asked for, and none was given
    PRIMARY KEY (node, attribute)
) WITHOUT ROWID;
CREATE TABLE attributes (
    id     INTEGER PRIMARY KEY,
    origin TEXT NOT NULL,  -- profile, or table: the user's
    name   TEXT NOT NULL,
    type   TEXT NOT NULL,  -- text, integer, float or boolean
    UNIQUE (origin, name)
);
CREATE TABLE consent_checks (
    node       INTEGER PRIMARY KEY,
    checked_at REAL NOT NULL  -- when its home server last showed its profile, or refused to
);
INSERT INTO "consent_checks" VALUES(0,1.80009000700000405311e+09);
CREATE TABLE count_log (
    number    INTEGER PRIMARY KEY,
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    heard_at  REAL NOT NULL,
    reported  INTEGER NOT NULL,
    gap       REAL NOT NULL,
    changes   REAL NOT NULL,
    days      REAL NOT NULL
);
INSERT INTO "count_log" VALUES(0,0,'followers',1.80009000700000405311e+09,11,-1.0,1.0,1.04168981482585265574e+00);
INSERT INTO "count_log" VALUES(1,0,'following',1.80009000700000405311e+09,0,0.0,0.0,1.04173611114698427826e+00);
CREATE TABLE crawl (
    id            INTEGER PRIMARY KEY CHECK (id = 1),
    source        TEXT,     -- NULL while the file holds only imported samples
    fingerprint   TEXT,     -- the adapter's, to notice a changed source
    directed      INTEGER,  -- NULL: no source yet, and the imported files did not say
    page_size     INTEGER,  -- the source's
    settings      TEXT NOT NULL DEFAULT '{}',
    secret        BLOB NOT NULL,               -- keys the hashes of pseudonyms and forgotten names
    next_node     INTEGER NOT NULL DEFAULT 0,  -- ids of merged and forgotten nodes are not used again
    nodes         INTEGER NOT NULL DEFAULT 0,
    edges         INTEGER NOT NULL DEFAULT 0,
    requests      INTEGER NOT NULL DEFAULT 0,
    probes        INTEGER NOT NULL DEFAULT 0,
    reserved      INTEGER NOT NULL DEFAULT 0,  -- what a running crawl may have spent beyond those totals
    reserved_unit TEXT,
    written_off   INTEGER NOT NULL DEFAULT 0,  -- reserves that crashes turned into spending
    activity      TEXT,                        -- what a running crawl is doing; NULL after a clean stop
    stop_reason   TEXT,
    updated_at    REAL,
    all_members   INTEGER NOT NULL DEFAULT 1,  -- every account is a member, whatever `members` says
    requests_needed INTEGER,                   -- the goal's estimate of what is left to do, if it has an end
    clock_skew    INTEGER NOT NULL DEFAULT 0,  -- how far the system's clock, and updated_at, jumped in the last run
    yield_noun    TEXT,                        -- what the last run's goal counts; NULL: new nodes, which `rounds` has
    recent_yield  REAL,                        -- how many of those its latest requests found, for each
    waiting_until REAL                         -- when the wait that `activity` names ends, if it has an end
);
INSERT INTO "crawl" VALUES(1,'changing','',1,3,'{"source": "changing", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 7, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "changes", "watch": "lists", "depth": 0, "match": [], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": null, "page_size": null, "counts": false, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": []}',X'66BDF10FD1EF188CD66D59B6FA87497066767219ED8650D4FCDEECF5E776705D',13,13,12,7,1,0,'requests',0,NULL,'budget_spent',1.80009000800000500686e+09,0,NULL,0,'edge',0.0,NULL);
CREATE TABLE date_readings (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    cursor    TEXT,
    pages     INTEGER NOT NULL,
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
CREATE TABLE decisions (
    node       INTEGER PRIMARY KEY,
    decision   TEXT NOT NULL,  -- include or exclude
    decided_at REAL NOT NULL
);
CREATE TABLE doubts (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    entry     INTEGER NOT NULL,
    kind      TEXT NOT NULL,  -- unseen, denied: only `edges` has it; stale, claimed: only the list has;
                              -- away: the entry has left the network
    since     REAL NOT NULL,
    PRIMARY KEY (node, direction, entry)
) WITHOUT ROWID;
CREATE TABLE draws (
    wave           INTEGER NOT NULL,
    number         INTEGER NOT NULL,  -- from 0
    layer          INTEGER NOT NULL,  -- steps from the frame
    parent         INTEGER,           -- the number of the draw whose list showed it
    node           INTEGER NOT NULL,
    chance         REAL NOT NULL,     -- of being drawn, once on offer
    is_new         INTEGER NOT NULL,  -- it was no known member when the wave began
    carried        REAL NOT NULL,     -- its parent's weight, over `shown`
    shown          REAL NOT NULL,     -- the share of its parent's list that was read
    is_open_ended  INTEGER NOT NULL,  -- that list had no count, so the share is a guess
    reach          REAL NOT NULL,     -- the chance that its parent was drawn
    unknown        REAL NOT NULL,     -- its own lists' unknown entries when it was drawn
    known_parents  INTEGER NOT NULL,  -- the lists known to lead to it by then
    followers_page INTEGER NOT NULL,  -- the last pages to read
    following_page INTEGER NOT NULL,
    parents        REAL,              -- all lists that lead to it; NULL: not told; Inf: it belongs to layer 1
    weight         REAL,              -- the accounts that it stands for; NULL: its layer is being read
    PRIMARY KEY (wave, number)
) WITHOUT ROWID;
CREATE TABLE edge_levels (
    level  INTEGER NOT NULL,
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    PRIMARY KEY (level, source, target)
) WITHOUT ROWID;
INSERT INTO "edge_levels" VALUES(0,1,0);
INSERT INTO "edge_levels" VALUES(0,2,0);
INSERT INTO "edge_levels" VALUES(0,3,0);
INSERT INTO "edge_levels" VALUES(0,4,0);
INSERT INTO "edge_levels" VALUES(0,5,0);
INSERT INTO "edge_levels" VALUES(0,6,0);
INSERT INTO "edge_levels" VALUES(0,7,0);
INSERT INTO "edge_levels" VALUES(0,8,0);
INSERT INTO "edge_levels" VALUES(0,9,0);
INSERT INTO "edge_levels" VALUES(0,10,0);
INSERT INTO "edge_levels" VALUES(0,11,0);
INSERT INTO "edge_levels" VALUES(0,12,0);
CREATE TABLE estimates (
    number      INTEGER PRIMARY KEY,  -- that of its first wave
    rule        INTEGER NOT NULL,     -- the rule for members that stood
    of_members  INTEGER NOT NULL,     -- 0: that rule took every account
    first_round INTEGER NOT NULL,
    started_at  REAL NOT NULL,
    made_at     REAL NOT NULL,        -- when its figures were last worked out
    found       INTEGER NOT NULL,     -- the members found by then
    total       INTEGER,              -- NULL, like high, if there is a doubt
    low         INTEGER NOT NULL,
    high        INTEGER,
    doubt       TEXT                  -- few_draws, cut_lists, too_far or lost_hosts
);
CREATE TABLE follow_dates (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    since  REAL,              -- NULL: it was looked for, and none has been found
    via    TEXT,              -- the starter pack that led to it
    PRIMARY KEY (source, target)
) WITHOUT ROWID;
CREATE TABLE forgotten (
    digest BLOB PRIMARY KEY  -- keyed hash of an erased key, alias or host
) WITHOUT ROWID;
CREATE TABLE frame (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    arrays BLOB NOT NULL  -- a NumPy .npz archive; empty once the wave is done
);
CREATE TABLE held_opt_outs (
    node     INTEGER PRIMARY KEY,
    since    REAL NOT NULL,
    is_claim INTEGER NOT NULL  -- it is another server's word, and the home server has not been asked
);
CREATE TABLE history (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    before REAL NOT NULL,
    after  REAL NOT NULL,
    change TEXT NOT NULL,  -- follow, unfollow, deleted, suspended, moved, returned; no changes: found, dropped
    PRIMARY KEY (source, target, before)
) WITHOUT ROWID;
CREATE TABLE hosts (
    name       TEXT PRIMARY KEY,
    requests   INTEGER NOT NULL DEFAULT 0,
    refusals   INTEGER NOT NULL DEFAULT 0,
    failures   INTEGER NOT NULL DEFAULT 0,  -- in a row
    answered   INTEGER NOT NULL DEFAULT 0,
    cool_until REAL NOT NULL DEFAULT 0,
    closed     TEXT,                        -- the reason that all its lists are closed, until cool_until
    message    TEXT,
    notes      TEXT NOT NULL DEFAULT '{}',
    cause      TEXT,                        -- why it is closed or last failed: an adapters.errors.Cause
    cooled_at  REAL,                        -- when the wait until cool_until began
    endpoints  TEXT NOT NULL DEFAULT '{}'   -- JSON: how each kind of request has fared
);
INSERT INTO "hosts" VALUES('',7,0,0,1,0.0,NULL,NULL,'{}',NULL,NULL,'{"page":{"has_worked":true,"strikes":0},"counts":{"has_worked":true,"strikes":0}}');
CREATE TABLE inputs (
    path TEXT PRIMARY KEY  -- of a file that the crawl was given, which no command overwrites unasked
) WITHOUT ROWID;
CREATE TABLE late_edges (
    source  INTEGER NOT NULL,
    target  INTEGER NOT NULL,
    seen_at REAL NOT NULL,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;
CREATE TABLE leavers (
    node  INTEGER PRIMARY KEY,
    since REAL NOT NULL,
    fate  TEXT  -- deleted, suspended or moved; NULL: still to be checked
);
CREATE TABLE ledger (
    until    INTEGER PRIMARY KEY,  -- the end of the interval in which this was spent
    requests INTEGER NOT NULL,
    probes   INTEGER NOT NULL
);
INSERT INTO "ledger" VALUES(1800000060,5,1);
INSERT INTO "ledger" VALUES(1800090060,2,0);
CREATE TABLE lists (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    state     TEXT NOT NULL,  -- open, complete, hidden, gone, opted_out, robots, login_required, failed
    cursor    TEXT,
    detail    TEXT,
    read_at   REAL,
    retry_at  REAL,           -- when a list closed for a passing cause opens again
    cause      TEXT,          -- why it is closed: an adapters.errors.Cause
    refused_by TEXT,          -- the host that refused it, which need not be the account's own
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
INSERT INTO "lists" VALUES(0,'followers','complete',NULL,NULL,1.8000000050000030994e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(0,'following','complete',NULL,NULL,1.80000000100000095365e+09,NULL,NULL,NULL);
CREATE TABLE members (
    node    INTEGER PRIMARY KEY,
    member  INTEGER NOT NULL DEFAULT 0,
    seed    INTEGER NOT NULL DEFAULT 0,
    verdict INTEGER NOT NULL DEFAULT 0,  -- of the terms. 0: undecided; 1, 2: no, yes by hearsay; 3, 4: no, yes
    depth   INTEGER,                     -- steps from a seed, under --depth
    evidence INTEGER NOT NULL DEFAULT 0  -- a number in `term_evidence`; 0: its profile was never searched
);
INSERT INTO "members" VALUES(0,1,1,0,0,0);
INSERT INTO "members" VALUES(1,0,0,0,1,0);
INSERT INTO "members" VALUES(2,0,0,0,1,0);
INSERT INTO "members" VALUES(3,0,0,0,1,0);
INSERT INTO "members" VALUES(4,0,0,0,1,0);
INSERT INTO "members" VALUES(5,0,0,0,1,0);
INSERT INTO "members" VALUES(6,0,0,0,1,0);
INSERT INTO "members" VALUES(7,0,0,0,1,0);
INSERT INTO "members" VALUES(8,0,0,0,1,0);
INSERT INTO "members" VALUES(9,0,0,0,1,0);
INSERT INTO "members" VALUES(10,0,0,0,1,0);
INSERT INTO "members" VALUES(11,0,0,0,1,0);
INSERT INTO "members" VALUES(12,0,0,0,1,0);
CREATE TABLE moved_seeds (
    seed    TEXT PRIMARY KEY,
    node    INTEGER NOT NULL,  -- the new account
    old_key TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE nodes (
    id            INTEGER PRIMARY KEY,  -- from 0, in the order found
    key           TEXT NOT NULL,
    handle        TEXT,
    host          TEXT NOT NULL DEFAULT '',
    followers     INTEGER,              -- as reported
    following     INTEGER,
    opted_out     INTEGER,              -- NULL: not known
    ref           TEXT,
    hearsay       INTEGER NOT NULL DEFAULT 0,
    provisional   INTEGER NOT NULL DEFAULT 0,
    counts_asked  INTEGER NOT NULL DEFAULT 0,
    sample_degree INTEGER NOT NULL DEFAULT 0,
    found_round   INTEGER NOT NULL DEFAULT 0,  -- 0: a seed, or from a sample
    hints         INTEGER NOT NULL DEFAULT 0   -- the sum of its adapters.Hint values
);
INSERT INTO "nodes" VALUES(0,'ann',NULL,'',11,0,0,NULL,0,0,1,0,0,0);
INSERT INTO "nodes" VALUES(1,'fan11',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(2,'fan10',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(3,'fan9',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(4,'fan8',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(5,'fan7',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(6,'fan6',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(7,'fan5',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(8,'fan4',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(9,'fan3',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(10,'fan2',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(11,'fan1',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(12,'fan0',NULL,'',0,1,0,NULL,0,0,0,0,1,0);
CREATE TABLE page_times (
    first_page INTEGER PRIMARY KEY,
    saved_at   REAL NOT NULL
);
INSERT INTO "page_times" VALUES(1,1.80000000200000190731e+09);
INSERT INTO "page_times" VALUES(3,1.80000000300000214574e+09);
INSERT INTO "page_times" VALUES(4,1.8000000040000030994e+09);
INSERT INTO "page_times" VALUES(5,1.8000000050000030994e+09);
CREATE TABLE pages (
    id        INTEGER PRIMARY KEY,
    round     INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    entries   INTEGER NOT NULL,
    new_nodes INTEGER NOT NULL
);
INSERT INTO "pages" VALUES(1,1,0,'following',0,0);
INSERT INTO "pages" VALUES(2,1,0,'followers',3,3);
INSERT INTO "pages" VALUES(3,1,0,'followers',3,3);
INSERT INTO "pages" VALUES(4,1,0,'followers',3,3);
INSERT INTO "pages" VALUES(5,1,0,'followers',3,3);
CREATE TABLE passes (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    cursor    TEXT NOT NULL,
    progress  TEXT NOT NULL,  -- JSON
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
INSERT INTO "passes" VALUES(0,'followers','10','{"began":1800090007.000004,"gap":-1.0,"pages":1,"found":0,"count":11.0,"at_top":false,"repeated":false,"found_below":0,"lowest_new":[],"ended_empty":false,"asked_up_to":-1}');
CREATE TABLE picks (
    round     INTEGER NOT NULL,
    rank      INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT,     -- NULL: every list
    last_page INTEGER,  -- NULL: to the end
    PRIMARY KEY (round, rank)
) WITHOUT ROWID;
INSERT INTO "picks" VALUES(3,0,0,'followers',NULL);
CREATE TABLE probes (
    node  INTEGER PRIMARY KEY,
    round INTEGER NOT NULL
);
INSERT INTO "probes" VALUES(0,1);
CREATE TABLE rereads (
    node       INTEGER NOT NULL,
    direction  TEXT NOT NULL,
    pages_left INTEGER NOT NULL,
    cursor     TEXT,
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
CREATE TABLE rounds (
    number         INTEGER PRIMARY KEY,  -- from 1
    strategy       TEXT NOT NULL,
    started_at     REAL NOT NULL,
    start_nodes    INTEGER NOT NULL,
    start_requests INTEGER NOT NULL,
    picks          INTEGER NOT NULL,
    predicted      REAL,                 -- new nodes that the strategy expected
    requests       INTEGER NOT NULL DEFAULT 0,
    new_nodes      INTEGER NOT NULL DEFAULT 0,
    done           INTEGER NOT NULL DEFAULT 0
);
INSERT INTO "rounds" VALUES(1,'changes',1800000000.0,1,0,2,NULL,5,12,1);
INSERT INTO "rounds" VALUES(2,'changes',1.80009000600000309945e+09,13,5,0,NULL,1,0,1);
INSERT INTO "rounds" VALUES(3,'changes',1.80009000700000405311e+09,13,6,1,NULL,1,0,0);
CREATE TABLE rules (
    number     INTEGER PRIMARY KEY,  -- from 1
    definition TEXT NOT NULL         -- JSON
);
INSERT INTO "rules" VALUES(1,'{"match": [], "exclude": [], "match_hosts": [], "depth": 0, "min_member_followers": 0, "others": null, "labels": null}');
CREATE TABLE runs (
    number      INTEGER PRIMARY KEY,  -- from 1
    version     TEXT,                 -- NULL: this row stands for all runs under format 1
    command     TEXT,                 -- crawl or daemon
    started_at  REAL,
    ended_at    REAL,                 -- its last commit
    settings    TEXT NOT NULL,
    goal        TEXT NOT NULL,
    strategy    TEXT,
    rounds      INTEGER NOT NULL,
    requests    INTEGER NOT NULL,
    probes      INTEGER NOT NULL,
    new_nodes   INTEGER NOT NULL,
    stop_reason TEXT                  -- NULL: it is running, or it crashed
);
INSERT INTO "runs" VALUES(1,'1.1.0','crawl',1800000000.0,1.8000000050000030994e+09,'{"source": "changing", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 1000000000, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "changes", "watch": "lists", "depth": 0, "match": [], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": null, "page_size": null, "counts": false, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": [], "time": null}','changes','changes',1,5,1,13,'frontier_empty');
INSERT INTO "runs" VALUES(2,'1.1.0','crawl',1.80009000600000309945e+09,1.80009000800000500686e+09,'{"source": "changing", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 7, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "changes", "watch": "lists", "depth": 0, "match": [], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": null, "page_size": null, "counts": false, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": [], "time": null}','changes','changes',2,2,0,0,'budget_spent');
CREATE TABLE samples (
    digest   TEXT PRIMARY KEY,  -- of a sample already imported
    nodes    INTEGER,           -- its size as it was given; NULL: imported under format 1 or 2
    edges    INTEGER,
    explored INTEGER,
    triangles INTEGER           -- NULL: it was large, and not declared a known sample
) WITHOUT ROWID;
CREATE TABLE seed_accounts (
    node     INTEGER NOT NULL,
    seed     TEXT NOT NULL,
    is_group INTEGER NOT NULL DEFAULT 0,  -- the seed is a pack, a list, a tag or a server
    PRIMARY KEY (node, seed)
) WITHOUT ROWID;
INSERT INTO "seed_accounts" VALUES(0,'ann',0);
CREATE TABLE seed_files (
    seed TEXT NOT NULL,
    file TEXT NOT NULL,  -- the name of a file that listed it, without its folder
    PRIMARY KEY (seed, file)
) WITHOUT ROWID;
CREATE TABLE seed_values (
    seed      TEXT NOT NULL,
    attribute INTEGER NOT NULL,
    value     NOT NULL,
    node      INTEGER,  -- an account that the file has under the seed's name, and that got the value too
    PRIMARY KEY (seed, attribute)
) WITHOUT ROWID;
CREATE TABLE seeds (
    seed    TEXT PRIMARY KEY,
    state   TEXT NOT NULL DEFAULT 'pending',  -- pending, resolved, refused
    node    INTEGER,
    message TEXT,
    cause   TEXT,                             -- why it was refused or put off: an adapters.errors.Cause
    strikes INTEGER NOT NULL DEFAULT 0,       -- its failures in a row while its host worked
    retry_at REAL,                            -- when it is tried again; NULL: only if the user asks
    asked_at REAL                             -- when its server last said whether it had opted out
);
INSERT INTO "seeds" VALUES('ann','resolved',0,NULL,NULL,0,NULL,1800000000.0);
CREATE TABLE seen (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    part      INTEGER NOT NULL,  -- from 0
    added     BLOB NOT NULL,     -- node ids, four bytes each
    merged    BLOB NOT NULL,     -- those seen so far that have since become other nodes
    PRIMARY KEY (node, direction, part)
);
INSERT INTO "seen" VALUES(0,'followers',0,X'010000000200000003000000',X'');
CREATE TABLE strategy_memory (
    strategy TEXT PRIMARY KEY,
    arrays   BLOB NOT NULL  -- a NumPy .npz archive
);
INSERT INTO "strategy_memory" VALUES('changes',X'504B0506000000000000000000000000000000000000');
CREATE TABLE strikes (
    node     INTEGER NOT NULL,
    part     TEXT NOT NULL,     -- followers, following, or account for its look-up
    strikes  INTEGER NOT NULL,  -- failures in a row
    retry_at REAL NOT NULL,
    PRIMARY KEY (node, part)
) WITHOUT ROWID;
CREATE TABLE term_evidence (
    number   INTEGER PRIMARY KEY,  -- from 1
    held     TEXT NOT NULL,        -- JSON lists of terms, in their normal spelling
    lacked   TEXT NOT NULL,
    one_of   TEXT NOT NULL,        -- it held at least one of these; format 2 did not note which
    hearsay  INTEGER NOT NULL,
    is_plain INTEGER NOT NULL,     -- it had no text but its name and bio
    is_gone  INTEGER NOT NULL DEFAULT 0  -- a look-up has since found it missing
);
CREATE TABLE tested_pairs (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;
CREATE TABLE twins (
    name TEXT NOT NULL,
    node INTEGER NOT NULL,
    PRIMARY KEY (name, node)
) WITHOUT ROWID;
CREATE TABLE watched (
    node       INTEGER NOT NULL,
    direction  TEXT NOT NULL,
    first_at   REAL,              -- when its first reading ended, which dates its edges
    whole_at   REAL NOT NULL,     -- when the last pass that showed it whole began; 0: none has
    top_at     REAL NOT NULL,     -- when the last pass that showed its newest entries began
    tried_at   REAL NOT NULL,     -- when the last pass ended, however it ended
    heard_at   REAL NOT NULL,     -- when it was last read, or its home server last gave its count
    reported   INTEGER NOT NULL,  -- that count; -1: there has been none
    surplus    INTEGER NOT NULL,  -- by how much the count exceeds the entries when nothing has changed
    gap        REAL NOT NULL,     -- follows less unfollows that the count suggests
    changes    REAL NOT NULL,     -- found lately, and
    days       REAL NOT NULL,     -- in how long
    misses     INTEGER NOT NULL,  -- passes in a row that found it closed
    missing    INTEGER NOT NULL,  -- a hash of what the last pass lacked, if that pass may have skipped entries
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
INSERT INTO "watched" VALUES(0,'followers',1.8000000050000030994e+09,1800000000.0,1800000000.0,1.8000000050000030994e+09,1.8000000050000030994e+09,12,0,0.0,0.0,0.0,0,0);
INSERT INTO "watched" VALUES(0,'following',1.80000000100000095365e+09,1800000000.0,1800000000.0,1.80000000100000095365e+09,1.80000000100000095365e+09,0,0,0.0,0.0,0.0,0,0);
CREATE TABLE waves (
    number      INTEGER PRIMARY KEY,  -- from 1
    estimate    INTEGER NOT NULL,
    start_nodes INTEGER NOT NULL,     -- nodes with lower ids had been seen when it began
    start_spent INTEGER NOT NULL,
    budget      REAL NOT NULL,
    found       INTEGER NOT NULL,     -- the members found when it began
    beyond      REAL NOT NULL,        -- a guess at the members in lists that cannot be read further
    is_done     INTEGER NOT NULL,
    unseen      REAL NOT NULL,
    deep        REAL NOT NULL,        -- the part of unseen that is three steps away or more
    variance    REAL NOT NULL,
    guess       REAL NOT NULL,        -- the standard error of what was extrapolated or imputed
    surprise    REAL NOT NULL,        -- what every draw may have missed
    doubt       TEXT                  -- why it is left out of the estimate
);
CREATE INDEX nodes_opted_out ON nodes (id) WHERE opted_out;
CREATE INDEX follow_dates_via ON follow_dates (via) WHERE via NOT NULL;
CREATE VIEW edges AS
SELECT source, target FROM edge_levels WHERE likelihood(level IN (0, 1, 2), 1.0);
CREATE TRIGGER edge_inserted INSTEAD OF INSERT ON edges
WHEN NOT EXISTS (SELECT 1 FROM edges WHERE source = new.source AND target = new.target)
BEGIN
    INSERT INTO edge_levels VALUES (0, new.source, new.target);
END;
CREATE TRIGGER edge_deleted INSTEAD OF DELETE ON edges
BEGIN
    DELETE FROM edge_levels WHERE level IN (0, 1, 2) AND source = old.source AND target = old.target;
END;
CREATE VIEW accounts AS
SELECT n.id, n.key, n.handle, n.host, n.followers, n.following, n.found_round,
       CASE WHEN (SELECT directed FROM crawl) THEN coalesce(i.state, 'unread') END AS followers_list,
       coalesce(o.state, 'unread') AS following_list,
       (SELECT all_members FROM crawl) OR m.member IS 1 AS member, m.depth
FROM nodes AS n
LEFT JOIN lists AS i ON i.node = n.id AND i.direction = 'followers'
LEFT JOIN lists AS o ON o.node = n.id AND o.direction = 'following'
LEFT JOIN members AS m ON m.node = n.id
WHERE n.opted_out IS NOT 1;
CREATE VIEW account_attributes AS
SELECT n.id, n.key, n.handle, a.name AS attribute, v.value, a.type
FROM attributes AS a
JOIN attribute_values AS v ON v.attribute = a.id
JOIN nodes AS n ON n.id = v.node
WHERE a.origin = 'table' AND v.value NOT NULL AND n.opted_out IS NOT 1;
CREATE VIEW account_origins AS
SELECT n.id, n.key, n.handle, o.seeded_by
FROM (
    SELECT node, seed AS seeded_by FROM seed_accounts WHERE is_group
    UNION SELECT node, file FROM seed_accounts JOIN seed_files USING (seed)
) AS o
JOIN nodes AS n ON n.id = o.node
WHERE n.opted_out IS NOT 1;
CREATE VIEW follows AS
SELECT s.key AS source, t.key AS target, s.handle AS source_handle, t.handle AS target_handle,
       strftime('%Y-%m-%dT%H:%M:%SZ', CAST(d.since AS INTEGER), 'unixepoch') AS since, d.via
FROM edges AS e
JOIN nodes AS s ON s.id = e.source
JOIN nodes AS t ON t.id = e.target
LEFT JOIN follow_dates AS d ON d.source = e.source AND d.target = e.target
WHERE s.opted_out IS NOT 1 AND t.opted_out IS NOT 1;
CREATE VIEW changes AS
SELECT s.key AS source, CASE WHEN h.source != h.target THEN t.key END AS target, h.change, h.after, h.before
FROM history AS h
JOIN nodes AS s ON s.id = h.source
JOIN nodes AS t ON t.id = h.target
WHERE h.change NOT IN ('found', 'dropped') AND s.opted_out IS NOT 1 AND t.opted_out IS NOT 1;
CREATE VIEW profiles AS
SELECT v.node,
       sum(CASE a.name WHEN 'name' THEN 1 WHEN 'bio' THEN 2 WHEN 'created' THEN 4 WHEN 'last_post' THEN 8
           WHEN 'posts' THEN 16 WHEN 'bot' THEN 32 WHEN 'locked' THEN 64 ELSE 0 END) AS asked,
       CAST(max(CASE a.name WHEN 'name' THEN v.value END) AS TEXT) AS name,
       CAST(max(CASE a.name WHEN 'bio' THEN v.value END) AS TEXT) AS bio,
       CAST(max(CASE a.name WHEN 'created' THEN v.value END) AS TEXT) AS created,
       CAST(max(CASE a.name WHEN 'last_post' THEN v.value END) AS TEXT) AS last_post,
       CAST(max(CASE a.name WHEN 'posts' THEN v.value END) AS INTEGER) AS posts,
       CAST(max(CASE a.name WHEN 'bot' THEN v.value END) AS INTEGER) AS bot,
       CAST(max(CASE a.name WHEN 'locked' THEN v.value END) AS INTEGER) AS locked
FROM attribute_values AS v
CROSS JOIN attributes AS a ON a.id = v.attribute
WHERE a.origin = 'profile' AND v.node NOT IN (SELECT node FROM held_opt_outs)
GROUP BY v.node;
COMMIT;
