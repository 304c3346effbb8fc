-- Database format 3: a study with columns, a changed rule and a decision, stopped in mid-estimate.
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
INSERT INTO "attribute_values" VALUES(0,1,'red');
INSERT INTO "attribute_values" VALUES(0,2,31);
INSERT INTO "attribute_values" VALUES(1,1,'blue');
INSERT INTO "attribute_values" VALUES(1,2,45);
INSERT INTO "attribute_values" VALUES(2,1,'red');
INSERT INTO "attribute_values" VALUES(2,2,52);
CREATE TABLE attributes (
    id     INTEGER PRIMARY KEY,
    origin TEXT NOT NULL,  -- profile, or table: the user's
    name   TEXT NOT NULL,
    type   TEXT NOT NULL,  -- text, integer, float or boolean
    UNIQUE (origin, name)
);
INSERT INTO "attributes" VALUES(1,'table','party','text');
INSERT INTO "attributes" VALUES(2,'table','age','integer');
CREATE TABLE consent_checks (
    node       INTEGER PRIMARY KEY,
    checked_at REAL NOT NULL  -- when its home server last showed its profile, or refused to
);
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
INSERT INTO "crawl" VALUES(1,'dataset','a4e871a2b42ec2a7',1,3,'{"source": "dataset", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 22, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "estimate", "watch": "lists", "depth": null, "match": ["physics"], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": "/study/labels.txt", "page_size": 3, "counts": true, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": []}',X'8D26A18AD7A05E6A0AA60D5B4CFEE46B25F0BAB69B7E08DD1E7FD130F53A9ACF',31,31,60,22,15,0,'requests',0,NULL,'budget_spent',1.7981600579701662063e+09,0,NULL,0,'member',0.0,NULL);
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
INSERT INTO "decisions" VALUES(1,'exclude',1.79816005787482452397e+09);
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
INSERT INTO "draws" VALUES(1,0,0,NULL,5,6.32380279544688117532e-02,0,1.0,1.0,0,1.0,5.0,1,2,2,1.0,1.58132698369404707246e+01);
INSERT INTO "draws" VALUES(2,0,0,NULL,28,8.68850574844259593287e-02,0,1.0,1.0,0,1.0,7.0,1,2,3,1.0,1.15094589213944953343e+01);
CREATE TABLE edge_levels (
    level  INTEGER NOT NULL,
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    PRIMARY KEY (level, source, target)
) WITHOUT ROWID;
INSERT INTO "edge_levels" VALUES(0,0,7);
INSERT INTO "edge_levels" VALUES(0,0,9);
INSERT INTO "edge_levels" VALUES(0,0,12);
INSERT INTO "edge_levels" VALUES(0,0,13);
INSERT INTO "edge_levels" VALUES(0,1,28);
INSERT INTO "edge_levels" VALUES(0,2,3);
INSERT INTO "edge_levels" VALUES(0,2,5);
INSERT INTO "edge_levels" VALUES(0,2,23);
INSERT INTO "edge_levels" VALUES(0,3,2);
INSERT INTO "edge_levels" VALUES(0,3,5);
INSERT INTO "edge_levels" VALUES(0,3,28);
INSERT INTO "edge_levels" VALUES(0,4,2);
INSERT INTO "edge_levels" VALUES(0,5,2);
INSERT INTO "edge_levels" VALUES(0,5,3);
INSERT INTO "edge_levels" VALUES(0,5,7);
INSERT INTO "edge_levels" VALUES(0,5,27);
INSERT INTO "edge_levels" VALUES(0,6,0);
INSERT INTO "edge_levels" VALUES(0,7,0);
INSERT INTO "edge_levels" VALUES(0,8,0);
INSERT INTO "edge_levels" VALUES(0,9,1);
INSERT INTO "edge_levels" VALUES(0,9,24);
INSERT INTO "edge_levels" VALUES(0,10,1);
INSERT INTO "edge_levels" VALUES(0,10,22);
INSERT INTO "edge_levels" VALUES(0,10,25);
INSERT INTO "edge_levels" VALUES(0,10,26);
INSERT INTO "edge_levels" VALUES(0,11,1);
INSERT INTO "edge_levels" VALUES(0,11,18);
INSERT INTO "edge_levels" VALUES(0,14,9);
INSERT INTO "edge_levels" VALUES(0,14,11);
INSERT INTO "edge_levels" VALUES(0,15,9);
INSERT INTO "edge_levels" VALUES(0,16,14);
INSERT INTO "edge_levels" VALUES(0,16,15);
INSERT INTO "edge_levels" VALUES(0,16,20);
INSERT INTO "edge_levels" VALUES(0,16,21);
INSERT INTO "edge_levels" VALUES(0,17,14);
INSERT INTO "edge_levels" VALUES(0,17,15);
INSERT INTO "edge_levels" VALUES(0,17,20);
INSERT INTO "edge_levels" VALUES(0,18,14);
INSERT INTO "edge_levels" VALUES(0,18,24);
INSERT INTO "edge_levels" VALUES(0,19,15);
INSERT INTO "edge_levels" VALUES(0,19,20);
INSERT INTO "edge_levels" VALUES(0,19,21);
INSERT INTO "edge_levels" VALUES(0,20,11);
INSERT INTO "edge_levels" VALUES(0,21,11);
INSERT INTO "edge_levels" VALUES(0,22,18);
INSERT INTO "edge_levels" VALUES(0,22,21);
INSERT INTO "edge_levels" VALUES(0,22,24);
INSERT INTO "edge_levels" VALUES(0,24,18);
INSERT INTO "edge_levels" VALUES(0,25,27);
INSERT INTO "edge_levels" VALUES(0,25,28);
INSERT INTO "edge_levels" VALUES(0,25,29);
INSERT INTO "edge_levels" VALUES(0,26,28);
INSERT INTO "edge_levels" VALUES(0,28,4);
INSERT INTO "edge_levels" VALUES(0,28,6);
INSERT INTO "edge_levels" VALUES(0,28,7);
INSERT INTO "edge_levels" VALUES(0,28,8);
INSERT INTO "edge_levels" VALUES(0,28,19);
INSERT INTO "edge_levels" VALUES(0,28,29);
INSERT INTO "edge_levels" VALUES(0,29,5);
INSERT INTO "edge_levels" VALUES(0,30,28);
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
INSERT INTO "estimates" VALUES(1,2,1,17,1.79816005795348620409e+09,1.79816005796918964385e+09,15,NULL,15,NULL,'few_draws');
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
INSERT INTO "frame" VALUES(1,X'');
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
INSERT INTO "hosts" VALUES('',22,0,0,1,0.0,NULL,NULL,'{}',NULL,NULL,'{"page":{"has_worked":true,"strikes":0}}');
CREATE TABLE inputs (
    path TEXT PRIMARY KEY  -- of a file that the crawl was given, which no command overwrites unasked
) WITHOUT ROWID;
INSERT INTO "inputs" VALUES('/study/labels.txt');
CREATE TABLE late_edges (
    source  INTEGER NOT NULL,
    target  INTEGER NOT NULL,
    seen_at REAL NOT NULL,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;
INSERT INTO "late_edges" VALUES(28,4,1.7981600579701662063e+09);
INSERT INTO "late_edges" VALUES(28,7,1.7981600579701662063e+09);
INSERT INTO "late_edges" VALUES(28,29,1.7981600579701662063e+09);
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
INSERT INTO "ledger" VALUES(1798160100,22,15);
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
INSERT INTO "lists" VALUES(0,'followers','open','3',NULL,1.79816005765140414238e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(0,'following','open','3',NULL,1.79816005766481590267e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(1,'followers','open','3',NULL,1.79816005765824747089e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(2,'followers','complete',NULL,NULL,1.79816005764481306071e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(2,'following','open','3',NULL,1.79816005776829457287e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(5,'followers','complete',NULL,NULL,1.79816005795738124845e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(5,'following','complete',NULL,NULL,1.79816005795772767064e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(9,'followers','open','3',NULL,1.7981600576720890999e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(10,'following','open','3',NULL,1.79816005778694319727e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(11,'followers','open','3',NULL,1.79816005769232225416e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(14,'followers','open','3',NULL,1.79816005767800211911e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(15,'followers','open','3',NULL,1.79816005768462610246e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(18,'followers','open','3',NULL,1.79816005777423143386e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(20,'followers','open','3',NULL,1.7981600577547385692e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(21,'followers','open','3',NULL,1.79816005776094627382e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(24,'followers','open','3',NULL,1.79816005778039216997e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(25,'following','open','3',NULL,1.79816005779196333878e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(28,'followers','complete',NULL,NULL,1.79816005796598434455e+09,NULL,NULL,NULL);
INSERT INTO "lists" VALUES(28,'following','complete',NULL,NULL,1.79816005796613955503e+09,NULL,NULL,NULL);
CREATE TABLE members (
    node    INTEGER PRIMARY KEY,
    member  INTEGER NOT NULL DEFAULT 0,
    seed    INTEGER NOT NULL DEFAULT 0,
    verdict INTEGER NOT NULL DEFAULT 0,  -- of the terms. 0: undecided; 1, 2: no, yes by hearsay; 3, 4: no, yes
    depth   INTEGER,                     -- steps from a seed, under --depth
    evidence INTEGER NOT NULL DEFAULT 0  -- a number in `term_evidence`; 0: its profile was never searched
);
INSERT INTO "members" VALUES(0,1,1,4,NULL,3);
INSERT INTO "members" VALUES(1,0,1,4,NULL,3);
INSERT INTO "members" VALUES(2,1,1,4,NULL,3);
INSERT INTO "members" VALUES(3,0,0,3,NULL,4);
INSERT INTO "members" VALUES(4,0,0,3,NULL,4);
INSERT INTO "members" VALUES(5,1,0,4,NULL,3);
INSERT INTO "members" VALUES(6,1,0,4,NULL,3);
INSERT INTO "members" VALUES(7,0,0,3,NULL,4);
INSERT INTO "members" VALUES(8,1,0,4,NULL,3);
INSERT INTO "members" VALUES(9,0,0,3,NULL,4);
INSERT INTO "members" VALUES(10,1,0,4,NULL,3);
INSERT INTO "members" VALUES(11,0,0,3,NULL,4);
INSERT INTO "members" VALUES(12,1,0,4,NULL,3);
INSERT INTO "members" VALUES(13,0,0,3,NULL,4);
INSERT INTO "members" VALUES(14,0,0,3,NULL,4);
INSERT INTO "members" VALUES(15,0,0,3,NULL,4);
INSERT INTO "members" VALUES(16,1,0,4,NULL,3);
INSERT INTO "members" VALUES(17,1,0,4,NULL,3);
INSERT INTO "members" VALUES(18,1,0,4,NULL,3);
INSERT INTO "members" VALUES(19,0,0,3,NULL,4);
INSERT INTO "members" VALUES(20,1,0,4,NULL,3);
INSERT INTO "members" VALUES(21,1,0,4,NULL,3);
INSERT INTO "members" VALUES(22,0,0,3,NULL,5);
INSERT INTO "members" VALUES(23,0,0,3,NULL,5);
INSERT INTO "members" VALUES(24,1,0,4,NULL,6);
INSERT INTO "members" VALUES(25,1,0,4,NULL,6);
INSERT INTO "members" VALUES(26,0,0,3,NULL,5);
INSERT INTO "members" VALUES(27,0,0,3,NULL,5);
INSERT INTO "members" VALUES(28,1,0,4,NULL,6);
INSERT INTO "members" VALUES(29,0,0,3,NULL,5);
INSERT INTO "members" VALUES(30,0,0,3,NULL,5);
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
INSERT INTO "nodes" VALUES(0,'1',NULL,'',5,5,NULL,NULL,0,0,0,0,0,0);
INSERT INTO "nodes" VALUES(1,'5',NULL,'',5,5,NULL,NULL,0,0,0,0,0,0);
INSERT INTO "nodes" VALUES(2,'7',NULL,'',3,4,NULL,NULL,0,0,0,0,0,0);
INSERT INTO "nodes" VALUES(3,'18',NULL,'',3,4,NULL,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(4,'6',NULL,'',4,6,NULL,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(5,'29',NULL,'',3,4,NULL,NULL,0,0,0,0,1,0);
INSERT INTO "nodes" VALUES(6,'39',NULL,'',4,5,NULL,NULL,0,0,0,0,2,0);
INSERT INTO "nodes" VALUES(7,'0',NULL,'',39,1,NULL,NULL,0,0,0,0,2,0);
INSERT INTO "nodes" VALUES(8,'17',NULL,'',4,6,NULL,NULL,0,0,0,0,2,0);
INSERT INTO "nodes" VALUES(9,'2',NULL,'',5,6,NULL,NULL,0,0,0,0,3,0);
INSERT INTO "nodes" VALUES(10,'13',NULL,'',5,6,NULL,NULL,0,0,0,0,3,0);
INSERT INTO "nodes" VALUES(11,'24',NULL,'',5,6,NULL,NULL,0,0,0,0,3,0);
INSERT INTO "nodes" VALUES(12,'11',NULL,'',5,2,NULL,NULL,0,0,0,0,4,0);
INSERT INTO "nodes" VALUES(13,'22',NULL,'',5,2,NULL,NULL,0,0,0,0,4,0);
INSERT INTO "nodes" VALUES(14,'26',NULL,'',4,6,NULL,NULL,0,0,0,0,5,0);
INSERT INTO "nodes" VALUES(15,'4',NULL,'',4,6,NULL,NULL,0,0,0,0,5,0);
INSERT INTO "nodes" VALUES(16,'9',NULL,'',4,6,NULL,NULL,0,0,0,0,6,0);
INSERT INTO "nodes" VALUES(17,'31',NULL,'',4,6,NULL,NULL,0,0,0,0,6,0);
INSERT INTO "nodes" VALUES(18,'25',NULL,'',4,5,NULL,NULL,0,0,0,0,6,0);
INSERT INTO "nodes" VALUES(19,'20',NULL,'',4,6,NULL,NULL,0,0,0,0,7,0);
INSERT INTO "nodes" VALUES(20,'37',NULL,'',4,6,NULL,NULL,0,0,0,0,8,0);
INSERT INTO "nodes" VALUES(21,'15',NULL,'',4,6,NULL,NULL,0,0,0,0,8,0);
INSERT INTO "nodes" VALUES(22,'14',NULL,'',4,5,NULL,NULL,0,0,0,0,10,0);
INSERT INTO "nodes" VALUES(23,'8',NULL,'',5,6,NULL,NULL,0,0,0,0,11,0);
INSERT INTO "nodes" VALUES(24,'3',NULL,'',4,5,NULL,NULL,0,0,0,0,12,0);
INSERT INTO "nodes" VALUES(25,'27',NULL,'',5,5,NULL,NULL,0,0,0,0,14,0);
INSERT INTO "nodes" VALUES(26,'38',NULL,'',5,5,NULL,NULL,0,0,0,0,14,0);
INSERT INTO "nodes" VALUES(27,'30',NULL,'',5,6,NULL,NULL,0,0,0,0,15,0);
INSERT INTO "nodes" VALUES(28,'19',NULL,'',5,6,NULL,NULL,0,0,0,0,15,0);
INSERT INTO "nodes" VALUES(29,'28',NULL,'',4,6,NULL,NULL,0,0,0,0,15,0);
INSERT INTO "nodes" VALUES(30,'16',NULL,'',5,5,NULL,NULL,0,0,0,0,18,0);
CREATE TABLE page_times (
    first_page INTEGER PRIMARY KEY,
    saved_at   REAL NOT NULL
);
INSERT INTO "page_times" VALUES(1,1.79816005769330835347e+09);
INSERT INTO "page_times" VALUES(9,1.79816005780066084864e+09);
INSERT INTO "page_times" VALUES(17,1.7981600579701662063e+09);
CREATE TABLE pages (
    id        INTEGER PRIMARY KEY,
    round     INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    entries   INTEGER NOT NULL,
    new_nodes INTEGER NOT NULL
);
INSERT INTO "pages" VALUES(1,1,2,'followers',3,3);
INSERT INTO "pages" VALUES(2,2,0,'followers',3,3);
INSERT INTO "pages" VALUES(3,3,1,'followers',3,3);
INSERT INTO "pages" VALUES(4,4,0,'following',3,2);
INSERT INTO "pages" VALUES(5,5,9,'followers',3,2);
INSERT INTO "pages" VALUES(6,6,14,'followers',3,3);
INSERT INTO "pages" VALUES(7,7,15,'followers',3,1);
INSERT INTO "pages" VALUES(8,8,11,'followers',3,2);
INSERT INTO "pages" VALUES(9,9,20,'followers',3,0);
INSERT INTO "pages" VALUES(10,10,21,'followers',3,1);
INSERT INTO "pages" VALUES(11,11,2,'following',3,1);
INSERT INTO "pages" VALUES(12,12,18,'followers',3,1);
INSERT INTO "pages" VALUES(13,13,24,'followers',3,0);
INSERT INTO "pages" VALUES(14,14,10,'following',3,2);
INSERT INTO "pages" VALUES(15,15,25,'following',3,3);
INSERT INTO "pages" VALUES(16,16,28,'following',3,0);
INSERT INTO "pages" VALUES(17,17,5,'followers',3,0);
INSERT INTO "pages" VALUES(18,17,5,'following',3,0);
INSERT INTO "pages" VALUES(19,17,5,'following',1,0);
INSERT INTO "pages" VALUES(20,18,28,'followers',3,0);
INSERT INTO "pages" VALUES(21,18,28,'followers',2,1);
INSERT INTO "pages" VALUES(22,18,28,'following',3,0);
CREATE TABLE passes (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    cursor    TEXT NOT NULL,
    progress  TEXT NOT NULL,  -- JSON
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;
CREATE TABLE picks (
    round     INTEGER NOT NULL,
    rank      INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT,     -- NULL: every list
    last_page INTEGER,  -- NULL: to the end
    PRIMARY KEY (round, rank)
) WITHOUT ROWID;
CREATE TABLE probes (
    node  INTEGER PRIMARY KEY,
    round INTEGER NOT NULL
);
INSERT INTO "probes" VALUES(0,2);
INSERT INTO "probes" VALUES(1,3);
INSERT INTO "probes" VALUES(2,1);
INSERT INTO "probes" VALUES(5,17);
INSERT INTO "probes" VALUES(9,5);
INSERT INTO "probes" VALUES(10,14);
INSERT INTO "probes" VALUES(11,8);
INSERT INTO "probes" VALUES(14,6);
INSERT INTO "probes" VALUES(15,7);
INSERT INTO "probes" VALUES(18,12);
INSERT INTO "probes" VALUES(20,9);
INSERT INTO "probes" VALUES(21,10);
INSERT INTO "probes" VALUES(24,13);
INSERT INTO "probes" VALUES(25,15);
INSERT INTO "probes" VALUES(28,16);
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
INSERT INTO "rounds" VALUES(1,'maxout-adaptive',1.7981600576433985233e+09,3,0,1,NULL,1,3,1);
INSERT INTO "rounds" VALUES(2,'maxout-adaptive',1.79816005765045976638e+09,6,1,1,NULL,1,3,1);
INSERT INTO "rounds" VALUES(3,'maxout-adaptive',1.79816005765718817709e+09,9,2,1,NULL,1,3,1);
INSERT INTO "rounds" VALUES(4,'maxout-adaptive',1.79816005766386342043e+09,12,3,1,NULL,1,2,1);
INSERT INTO "rounds" VALUES(5,'maxout-adaptive',1.79816005767109251024e+09,14,4,1,NULL,1,2,1);
INSERT INTO "rounds" VALUES(6,'maxout-adaptive',1.79816005767719912528e+09,16,5,1,NULL,1,3,1);
INSERT INTO "rounds" VALUES(7,'maxout-adaptive',1.79816005768349885945e+09,19,6,1,NULL,1,1,1);
INSERT INTO "rounds" VALUES(8,'maxout-adaptive',1.79816005769131827349e+09,20,7,1,NULL,1,2,1);
INSERT INTO "rounds" VALUES(9,'maxout-adaptive',1.79816005775362706183e+09,22,8,1,NULL,1,0,1);
INSERT INTO "rounds" VALUES(10,'maxout-adaptive',1.79816005776007175448e+09,22,9,1,NULL,1,1,1);
INSERT INTO "rounds" VALUES(11,'maxout-adaptive',1.79816005776717853549e+09,23,10,1,NULL,1,1,1);
INSERT INTO "rounds" VALUES(12,'maxout-adaptive',1.79816005777336692817e+09,24,11,1,NULL,1,1,1);
INSERT INTO "rounds" VALUES(13,'maxout-adaptive',1.79816005777957940098e+09,25,12,1,NULL,1,0,1);
INSERT INTO "rounds" VALUES(14,'maxout-adaptive',1.79816005778613495829e+09,25,13,1,NULL,1,2,1);
INSERT INTO "rounds" VALUES(15,'maxout-adaptive',1.79816005779120135308e+09,27,14,1,NULL,1,3,1);
INSERT INTO "rounds" VALUES(16,'maxout-adaptive',1.79816005779896783832e+09,30,15,1,NULL,1,0,1);
INSERT INTO "rounds" VALUES(17,'random-draws',1.79816005795668506627e+09,30,16,1,NULL,3,0,1);
INSERT INTO "rounds" VALUES(18,'random-draws',1.79816005796517896652e+09,30,19,1,NULL,3,1,1);
CREATE TABLE rules (
    number     INTEGER PRIMARY KEY,  -- from 1
    definition TEXT NOT NULL         -- JSON
);
INSERT INTO "rules" VALUES(1,'{"match": ["music"], "exclude": [], "match_hosts": [], "depth": null, "min_member_followers": 0, "others": null, "labels": "2ce2bcf2eac0f9f122aa1b3782dfa1b40c04e833a0d14f63deabe81fc4df590b"}');
INSERT INTO "rules" VALUES(2,'{"match": ["physics"], "exclude": [], "match_hosts": [], "depth": null, "min_member_followers": 0, "others": null, "labels": "2ce2bcf2eac0f9f122aa1b3782dfa1b40c04e833a0d14f63deabe81fc4df590b"}');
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
INSERT INTO "runs" VALUES(1,'1.1.0','crawl',1.79816005761300468446e+09,1.79816005769323825841e+09,'{"source": "dataset", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 8, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "nodes", "watch": "lists", "depth": null, "match": ["music"], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": "/study/labels.txt", "page_size": 3, "counts": true, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": [], "time": null}','nodes','maxout-adaptive',8,8,7,22,'budget_spent');
INSERT INTO "runs" VALUES(2,'1.1.0','crawl',1.79816005773000431059e+09,1.79816005780063319207e+09,'{"source": "dataset", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 16, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "nodes", "watch": "lists", "depth": null, "match": ["physics"], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": "/study/labels.txt", "page_size": 3, "counts": true, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": [], "time": null}','nodes','maxout-adaptive',8,8,7,8,'budget_spent');
INSERT INTO "runs" VALUES(3,'1.1.0','crawl',1.79816005793221902848e+09,1.79816005797014093398e+09,'{"source": "dataset", "source_options": {}, "known_sample": null, "sample_fraction": null, "budget": 22, "budget_per": null, "unit": "requests", "max_pages": 0, "min_yield": 0.0, "max_memory": null, "goal": "estimate", "watch": "lists", "depth": null, "match": ["physics"], "exclude": [], "match_hosts": [], "min_member_followers": 0, "profile": [], "dates": false, "direction": "both", "strategy": "maxout-adaptive", "batch": 0, "random_seed": 0, "contact": null, "rate": null, "consent": "default", "only_hosts": [], "skip_hosts": [], "own_hosts": [], "allow_private": false, "concurrency": 32, "directed": null, "columns": null, "encoding": null, "format": null, "labels": "/study/labels.txt", "page_size": 3, "counts": true, "counts_batch": 0, "latency": 0.0, "failure_rate": 0.0, "proxied": false, "token_hosts": [], "time": null}','estimate','random-draws',2,6,1,1,'budget_spent');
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
INSERT INTO "seed_accounts" VALUES(0,'1',0);
INSERT INTO "seed_accounts" VALUES(1,'5',0);
INSERT INTO "seed_accounts" VALUES(2,'7',0);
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
INSERT INTO "seeds" VALUES('1','resolved',0,NULL,NULL,0,NULL,1.79816005762699627872e+09);
INSERT INTO "seeds" VALUES('5','resolved',1,NULL,NULL,0,NULL,1.79816005762766194337e+09);
INSERT INTO "seeds" VALUES('7','resolved',2,NULL,NULL,0,NULL,1.79816005762796211247e+09);
CREATE TABLE seen (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    part      INTEGER NOT NULL,  -- from 0
    added     BLOB NOT NULL,     -- node ids, four bytes each
    merged    BLOB NOT NULL,     -- those seen so far that have since become other nodes
    PRIMARY KEY (node, direction, part)
);
CREATE TABLE strategy_memory (
    strategy TEXT PRIMARY KEY,
    arrays   BLOB NOT NULL  -- a NumPy .npz archive
);
INSERT INTO "strategy_memory" VALUES('maxout-adaptive',X'504B03042D000000000000002100E07F7EA5FFFFFFFFFFFFFFFF0B001400776569676874732E6E70790100100060010000000000006001000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202832382C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200AD4710427493E9DBF544BEEA555B59DBF0000000000000000F8DB221EC419C93F00000000000000007D962560F5539F3F000000000000000023F1980911DF84BF000000000000000093E25E2630D321BF00000000000000005EDD8A229E92953F5D1A74173A471FBF0000000000000000000000000000000034D862E85A9BADBFB056DBAD0C29983F162F262EC586863F000000000000000000000000000000002C15E91E973B843F29C13388246F61BFF48676A8F4755B3FAE836F2D3B1295BF6D664F935AE04DBFCCD31C7C902F933F63E2E7BA549E853F0000000000000000504B03042D000000000000002100F27689DCFFFFFFFFFFFFFFFF0C00140065766964656E63652E6E70790100100000190000000000000019000000000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202832382C203238292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200AC4E8569F009B3C4038628144F28C3C400000000000000000BAC88BB5C9D02CC000000000000000008AC57E137A3731400000000000000000A36BC8333E804D40000000000000000045A0894A640EF33F00000000000000009FF1022E43812E408C45E46154E0024000000000000000000000000000000000D27ED257796D4D402D5105906D023440B9881295D876194000000000000000000000000000000000A8DC88C7C81F1F409612017C01C8F23F9461235559A43640810076176A3C5140ABDFC84D8ECFE23FD83F4E979D2152409CDEA4AE1FBF4040000000000000000038628144F28C3C404C014461F07E3C4000000000000000001342BF7E87BB2CC00000000000000000B8209E05B42A314000000000000000008EE715E163734D400000000000000000809F6032E1ECF23F00000000000000001699A330056B2E40D1736595B9C20240000000000000000000000000000000006F5C4F666F634D40D4522F2125F4334074D315857962194000000000000000000000000000000000664F9C3C710C1F40A2C7F6CFCFC3F23F9F7CED525798364014A0A740593551405E16903999C9E23FCAA15AA1761752409B67960CA5B5404000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000BAC88BB5C9D02CC01342BF7E87BB2CC00000000000000000C4E8569F009B3C4000000000000000008AC57E137A3731C00000000000000000B7438025040D3CC0000000000000000045A0894A640EF3BF00000000000000009FEB0289D3C526C08C45E46154E002C000000000000000000000000000000000A87FA7C47B0E2CC0915C6C33894432C0B9881295D87619C00000000000000000000000000000000064CC818FA2471EC0D6117A77DA2EF1BF0A31294AC9602BC0176C740A0AAD3DC07BE05BA8CE53A03F9D2E510FE61F44C04EEBDF9E978933C0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000008BC57E137A373140B8209E05B42A314000000000000000008BC57E137A3731C00000000000000000EA822231770E434000000000000000000949AE11B3323840000000000000000000000000000000000000000000000000C4DFD324B17434400710A5D5EAB68F3F00000000000000000000000000000000A913A09FD2823140904441C0DCCD404099C1A8C346AA2A400000000000000000000000000000000011705B246F0B274063CB4A78FA24B73F908E8E6045A02640E7089636A8864040C9DB3295184FE43F5A4305C140B24740D984AA1A68AB414000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000A36BC8333E804D408EE715E163734D400000000000000000B6438025040D3CC000000000000000000949AE11B33238400000000000000000AD39773A9220604000000000000000004FE51BC7AA0F0340000000000000000042A94AFEF24F3A40EBDA0F2F0188134000000000000000000000000000000000C3CC86A4810E60402A14BBC4670D4040C6F5D2020DF621400000000000000000000000000000000029E14039C6412A40FB916D3C3F2C07400CBBCB9D958347402D0073B5995362405012E87A087CF23F5A8B2140FF516240D27AB15ACF2C4F400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000045A0894A640EF33F809F6032E1ECF23F000000000000000045A0894A640EF3BF0000000000000000000000000000000000000000000000004FE51BC7AA0F034000000000000000001730C576C836E53F00000000000000006BAB00F3D6B8F03F67A1BC953730F23F00000000000000000000000000000000BD10F75BBC82EA3FEB7D746A7552E33F3056883C5BA3C23F00000000000000000000000000000000F1D24159FDAFBA3F0000000000000000CA739AE48443F43FBAF6D834DB10FE3F0000000000000000D86C1018823C124043DF98C5DF62F03F000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000009FF1022E43812E401799A330056B2E4000000000000000009FEB0289D3C526C00000000000000000C4DFD324B1743440000000000000000042A94AFEF24F3A4000000000000000006BAB00F3D6B8F03F000000000000000072C51611F77C2C405895BEF62FB9FD3F0000000000000000000000000000000014128DEE61213540244D508998C633409A2A418352A01D40000000000000000000000000000000007D321FB5AA591C404A351C6CE547D33F94AEF71D62DB284093585DC2D0F93F40A1A328B53679D53FF1B8912DEE154540F658C7E7770C384000000000000000008C45E46154E00240D0736595B9C2024000000000000000008C45E46154E002C000000000000000000710A5D5EAB68F3F0000000000000000EADA0F2F01881340000000000000000067A1BC953730F23F00000000000000005895BEF62FB9FD3F560ACDB2D7CBFF3F0000000000000000000000000000000070BC7732E1E40140002FCEA7F01BF13FE56812B8AEF5CF3F0000000000000000000000000000000016B3FA9493E1C63FFE7DE32F949EA53FCB111B6691620340F43B11BD68EF0F406823B819B684743F55A2D68648E42040FBA2480155100040000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000D27ED257796D4D406F5C4F666F634D400000000000000000A57FA7C47B0E2CC00000000000000000A913A09FD28231400000000000000000C3CC86A4810E60400000000000000000BD10F75BBC82EA3F000000000000000014128DEE6121354070BC7732E1E4014000000000000000000000000000000000D5ECCDF8D6B16240502906B492FD3840C4B7CEA8BE581940000000000000000000000000000000002C12FEED6A6F2440FC1590AD18230740B2997EFC7F0A46401AD1D39E6A2663405FEE691F5F33FB3FF416C981F246614056C7FEBEAE634E4000000000000000002D5105906D023440D4522F2125F433400000000000000000915C6C33894432C00000000000000000914441C0DCCD404000000000000000002A14BBC4670D40400000000000000000EB7D746A7552E33F0000000000000000244D508998C63340012FCEA7F01BF13F000000000000000000000000000000004F2906B492FD3840A49F0A3A748F3F40054DB464EB33284000000000000000000000000000000000447F64351CEF26405A51C6266B50D13FACAA699C4C442D40B2E72F30AF4444408E35C4423472E03F50E3DEC358A64B4079FED64AB99641400000000000000000BA881295D876194076D31585796219400000000000000000BA881295D87619C0000000000000000099C1A8C346AA2A400000000000000000C6F5D2020DF6214000000000000000002F56883C5BA3C23F00000000000000009A2A418352A01D40E56812B8AEF5CF3F00000000000000000000000000000000C5B7CEA8BE581940064DB464EB3328404924D15AD63113400000000000000000000000000000000001C002F5272A1140504972B5962B9D3FA767B9EE530B124017DDA5BDCFC82740B7EEDE6ACE11C83FED42418248EF3140F264BC11ED5D2940000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000A8DC88C7C81F1F40664F9C3C710C1F40000000000000000064CC818FA2471EC0000000000000000011705B246F0B2740000000000000000029E14039C6412A400000000000000000F1D24159FDAFBA3F00000000000000007D321FB5AA591C4017B3FA9493E1C63F000000000000000000000000000000002C12FEED6A6F2440447F64351CEF2640FFBF02F5272A114000000000000000000000000000000000F96F7680ABCF13403AD20CA949CEC93FB59BE64A801319403168672F71AC30403BD8D01E0B83BB3F460536BA8FC33540C5139F9D1352294000000000000000009712017C01C8F23FA2C7F6CFCFC3F23F0000000000000000D7117A77DA2EF1BF000000000000000062CB4A78FA24B73F0000000000000000FC916D3C3F2C07400000000000000000000000000000000000000000000000004A351C6CE547D33FFE7DE32F949EA53F00000000000000000000000000000000FC1590AD182307405A51C6266B50D13F4F4972B5962B9D3F000000000000000000000000000000003AD20CA949CEC93F09282DF04037C33FC3C821657974F03FEEB80E9FC5460940E9B2832EC6A07E3FF1B1BFB08D9B0440446C49D538A6ED3F00000000000000009461235559A43640A07CED525798364000000000000000000931294AC9602BC000000000000000008F8E8E6045A0264000000000000000000CBBCB9D958347400000000000000000CA739AE48443F43F000000000000000094AEF71D62DB2840CC111B669162034000000000000000000000000000000000B2997EFC7F0A4640ACAA699C4C442D40A767B9EE530B124000000000000000000000000000000000B59BE64A80131940C3C821657974F03F1BCFFC985C8E354087E87E887DB64A4062128C51907ABB3F7E2160234BDA4C40ACCEED4435ED38400000000000000000820076176A3C514014A0A740593551400000000000000000176C740A0AAD3DC00000000000000000E7089636A886404000000000000000002D0073B5995362400000000000000000BAF6D834DB10FE3F000000000000000092585DC2D0F93F40F63B11BD68EF0F40000000000000000000000000000000001AD1D39E6A266340B2E72F30AF44444017DDA5BDCFC82740000000000000000000000000000000003168672F71AC3040EEB80E9FC546094087E87E887DB64A4019A205C545BD654028326A7CC5A3FA3F19157001E35E6540888B0C8CB70353400000000000000000ABDFC84D8ECFE23F5D16903999C9E23F00000000000000007FE05BA8CE53A03F0000000000000000C8DB3295184FE43F00000000000000005012E87A087CF23F000000000000000000000000000000000000000000000000A1A328B53679D53F6823B819B684743F000000000000000000000000000000005EEE691F5F33FB3F8D35C4423472E03FB5EEDE6ACE11C83F000000000000000000000000000000003AD8D01E0B83BB3FEAB2832EC6A07E3F61128C51907ABB3F26326A7CC5A3FA3FB58CEF38A18DBA3FD427BAE512EFF53FABB782AB4078ED3F0000000000000000D83F4E979D215240CAA15AA17617524000000000000000009C2E510FE61F44C000000000000000005B4305C140B2474000000000000000005A8B2140FF5162400000000000000000D86C1018823C12400000000000000000F1B8912DEE15454055A2D68648E4204000000000000000000000000000000000F516C981F246614050E3DEC358A64B40ED42418248EF314000000000000000000000000000000000460536BA8FC33540F2B1BFB08D9B04407F2160234BDA4C4019157001E35E6540D627BAE512EFF53FD6891180B00368405B0F9BE4DAA3554000000000000000009CDEA4AE1FBF40409B67960CA5B5404000000000000000004FEBDF9E978933C00000000000000000D984AA1A68AB41400000000000000000D27AB15ACF2C4F40000000000000000043DF98C5DF62F03F0000000000000000F658C7E7770C3840FCA24801551000400000000000000000000000000000000056C7FEBEAE634E4078FED64AB9964140F164BC11ED5D294000000000000000000000000000000000C5139F9D13522940456C49D538A6ED3FACCEED4435ED3840888B0C8CB7035340ACB782AB4078ED3F5B0F9BE4DAA355404A9B87D7FFFD474000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000504B03042D000000000000002100514BF4DAFFFFFFFFFFFFFFFF090014007069636B732E6E70790100100090000000000000009000000000000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C2034292C207D202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A010000001C0000000000000000000000504B03042D0000000000000021001F1C9275FFFFFFFFFFFFFFFF0D001400666F726563617374732E6E707901001000F400000000000000F400000000000000934E554D5059010076007B276465736372273A20273C6634272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C203239292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A77BE0F400000803F98A27F3F000000000000803F00000000000000000000000047552A40000000000000000000000000522BB13E1C6AA93E000000000000000056001440D8A5B53C0000000000000000000000000000000000000000F27F8C3F399610400000000061DD1C402D51693F00000000504B03042D0000000000000021003B065547FFFFFFFFFFFFFFFF110014006F7574636F6D65206E6F6465732E6E70790100100080000000000000008000000000000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028302C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A504B03042D000000000000002100ACD68EFCFFFFFFFFFFFFFFFF0C0014006F7574636F6D65732E6E70790100100080000000000000008000000000000000934E554D5059010076007B276465736372273A20273C6634272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028322C2030292C207D202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A504B03042D0000000000000021004F783641FFFFFFFFFFFFFFFF0E00140072756E6E6572735F75702E6E7079010010006C010000000000006C01000000000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202835392C292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A1C00000008000000060000001B0000001D0000000C0000001A000000010000000A00000019000000170000000700000004000000050000000C000000030000000D00000008000000060000001C00000014000000110000001500000018000000130000000D000000120000001B0000001A0000000B0000001D000000090000000F00000016000000000000000A00000010000000170000000E0000000500000004000000190000000100000002000000030000000B00000009000000000000001400000011000000150000001600000018000000100000000E0000000F000000130000001200000007000000504B03042D00000000000000210013073B79FFFFFFFFFFFFFFFF100014006D656D626572207069636B732E6E70790100100028010000000000002801000000000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831342C2033292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A01000000000000000200000002000000000000000000000003000000000000000100000004000000010000000000000005000000000000000900000006000000000000000E00000007000000000000000F00000008000000000000000B0000000A00000000000000150000000B00000001000000020000000C00000000000000120000000E000000010000000A0000000F000000010000001900000010000000010000001C000000504B03042D000000000000002100C639CEF1FFFFFFFFFFFFFFFF0F0014006D656D62657220726F77732E6E70790100100088050000000000008805000000000000934E554D5059010076007B276465736372273A20273C6634272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A202831342C203233292C207D20202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A383098BD0000803F1D0FAFBF000000001D0FAFBF000000000000803F1872B13F0000000000000000000080BF0000803F1D0FAFBF1C0FAFBF1C0FAFBF1C0FAFBF1C0FAFBF1C0FAFBF00000000000000000000000000000000000000006CCED83E0000803F7E4A4DBF000000007E4A4DBF000000000000803F6058E53F0000000000000000000080BF0000803F7E4A4DBF7E4A4DBF7E4A4DBF7E4A4DBF7E4A4DBF7E4A4DBF000000000000000000000000000000000000000070F7E43E0000803F549D47BF00000000549D47BF000000000000803F6058E53F0000000000000000000080BF0000803F549D47BF549D47BF549D47BF549D47BF549D47BF549D47BF0000000000000000000000000000000000000000D4A1003F0000803F5B8908BF00000000FAB71FBF1872B13F0000803F6058E53F00000000000000000000803F0000803FFAB71FBF887E9E3E7A4E9D3ED83B1FBF598908BFCBD01CBF1872313F549F8C3F00000000A7E8083FB3A1613F4056A6BC0000803F35FFF5BE0000000035FFF5BE000000000000803F6058E53F0000000000000000000080BF0000803F06CDB23EA8274D3E7E2E3A3E40879F3E26461D3E35FFF5BE1872313F000000006A9F543E2099CF3E00000000B6F84F3F0000803FD6F884BE00000000D6F884BE000000000000803F1002CE3F0000000000000000000080BF0000803FA3E7FE3EF34EB53FFE88AB3F53CF453E8328473F6EDCEABD1872313F00000000ADD91D3E7641BD3E000000001A741B3F0000803FB025EEBE00000000B025EEBE000000000000803F1002CE3F0000000000000000000080BF0000803FC3E8B73E3AFAA73F45F79D3F405136BECA3C273FE5B503BF1872313F00000000ADD91D3E7641BD3E00000000A039553E0000803F4FE1BDBE000000004FE1BDBE000000000000803F6058E53F0000000000000000000080BF0000803F75E8D73E6757793E460B683ED29C4B3FBCB24D3EAC5FEB3E1872313F000000006A9F543E2099CF3E000000004497E33E0000803F9383B0BE000000009383B0BE000000000000803F1002CE3F0000000000000000000080BF0000803F0D3274BFB40A0D3F2B04053F78C074BEBAA2393F7657273E000000001872313FADD91D3E000000007641BD3EE081023F0000803F3877CDBE0000000030BD11BF1872B13F0000803F1002CE3F00000000000000000000803F0000803F30BD11BF12ACCA3ED086C93E16D510BF3477CDBEF8500CBF1872313F549F8C3F00000000A7E8083FB3A1613FD888463E0000803F6CD8E8BE000000006CD8E8BE000000000000803F1002CE3F0000000000000000000080BF0000803FF18F85BFA6A8193EA936023EAC5E41BE06EE753FF57B8BBE000000001872313F6A9F543E000000000E48AF3E276C16BF0000803F394FC0BE00000000394FC0BE000000000000803F9513F93F1872313FABAA2A3E0000803F0000803F0F46D63E74730EBF32280DBFF06CD83E542F0BBFEC7D62BE1872313F000000006A9F543E2099CF3E00000000406D35BE0000803FC5C0B4BE00000000C5C0B4BE000000000000803F6058E53F00000000000000000000803F0000803F4212DE3EBE8AF3BD54A601BEE1C8C03E0AB046BEA2EEFEBE1872313F00000000ADD91D3E7641BD3E00000000348432BE0000803F6415C2BE000000006415C2BE000000000000803F9513F93F00000000000000000000803F0000803FDE14D53EF79102BE88050BBEDA172E3EF4980BBF41787EBE1872313F000000006A9F543E7641BD3E00000000504B01022D032D000000000000002100E07F7EA560010000600100000B0000000000000000000000800100000000776569676874732E6E7079504B01022D032D000000000000002100F27689DC00190000001900000C000000000000000000000080019D01000065766964656E63652E6E7079504B01022D032D000000000000002100514BF4DA90000000900000000900000000000000000000008001DB1A00007069636B732E6E7079504B01022D032D0000000000000021001F1C9275F4000000F40000000D00000000000000000000008001A61B0000666F726563617374732E6E7079504B01022D032D0000000000000021003B06554780000000800000001100000000000000000000008001D91C00006F7574636F6D65206E6F6465732E6E7079504B01022D032D000000000000002100ACD68EFC80000000800000000C000000000000000000000080019C1D00006F7574636F6D65732E6E7079504B01022D032D0000000000000021004F7836416C0100006C0100000E000000000000000000000080015A1E000072756E6E6572735F75702E6E7079504B01022D032D00000000000000210013073B7928010000280100001000000000000000000000008001062000006D656D626572207069636B732E6E7079504B01022D032D000000000000002100C639CEF188050000880500000F00000000000000000000008001702100006D656D62657220726F77732E6E7079504B0506000000000900090015020000392700000000');
INSERT INTO "strategy_memory" VALUES('random-draws',X'504B0506000000000000000000000000000000000000');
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
INSERT INTO "term_evidence" VALUES(1,'[]','["music"]','[]',0,0,0);
INSERT INTO "term_evidence" VALUES(2,'["music"]','[]','[]',0,0,0);
INSERT INTO "term_evidence" VALUES(3,'["physics"]','["music"]','[]',0,0,0);
INSERT INTO "term_evidence" VALUES(4,'["music"]','["physics"]','[]',0,0,0);
INSERT INTO "term_evidence" VALUES(5,'[]','["physics"]','[]',0,0,0);
INSERT INTO "term_evidence" VALUES(6,'["physics"]','[]','[]',0,0,0);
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
INSERT INTO "waves" VALUES(1,1,30,16,6.0,15,0.0,1,0.0,0.0,0.0,0.0,42.0,NULL);
INSERT INTO "waves" VALUES(2,1,30,19,3.0,15,0.0,1,0.0,0.0,0.0,0.0,39.0,NULL);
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
