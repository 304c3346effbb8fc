-- Format 3. docs/reference/database.md explains the views. Times are seconds since the Unix epoch.
--
-- A file of an older format gains whatever stands here and not in it. So a new column goes at the end of
-- its table, and allows NULL or has a default. An INTEGER column named node, source, target or entry holds
-- a node's id, and merges and `forget` cover it.

-- The one row that holds the source, the remembered settings as JSON, and the totals.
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

-- The accounts. `hearsay`: its home server has not described it. `provisional`: its stable key is not known.
-- Keys and aliases are unique, but have no index: every new account would rewrite a page of it.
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
CREATE INDEX nodes_opted_out ON nodes (id) WHERE opted_out;

-- Other names of a node, such as acct:ann@example.org.
CREATE TABLE aliases (
    alias TEXT NOT NULL,
    node  INTEGER NOT NULL,
    PRIMARY KEY (node, alias)
) WITHOUT ROWID;

-- Names that may be a node's too. Opt-outs and `forget` cover them, and they merge nothing.
CREATE TABLE twins (
    name TEXT NOT NULL,
    node INTEGER NOT NULL,
    PRIMARY KEY (name, node)
) WITHOUT ROWID;

-- The seeds, and the nodes that the rule for members has judged. A node with no row has the defaults.
CREATE TABLE members (
    node    INTEGER PRIMARY KEY,
    member  INTEGER NOT NULL DEFAULT 0,
    seed    INTEGER NOT NULL DEFAULT 0,
    verdict INTEGER NOT NULL DEFAULT 0,  -- of the terms. 0: undecided; 1, 2: no, yes by hearsay; 3, 4: no, yes
    depth   INTEGER,                     -- steps from a seed, under --depth
    evidence INTEGER NOT NULL DEFAULT 0  -- a number in `term_evidence`; 0: its profile was never searched
);

-- What profiles showed of terms, under any rule. Accounts that showed the same share a row.
CREATE TABLE term_evidence (
    number   INTEGER PRIMARY KEY,  -- from 1
    held     TEXT NOT NULL,        -- JSON lists of terms, in their normal spelling
    lacked   TEXT NOT NULL,
    one_of   TEXT NOT NULL,        -- it held at least one of these; format 2 did not note which
    hearsay  INTEGER NOT NULL,
    is_plain INTEGER NOT NULL,     -- it had no text but its name and bio
    is_gone  INTEGER NOT NULL DEFAULT 0  -- a look-up has since found it missing
);

-- The lists that were read under other terms, and may be read again to judge their entries.
CREATE TABLE rereads (
    node       INTEGER NOT NULL,
    direction  TEXT NOT NULL,
    pages_left INTEGER NOT NULL,
    cursor     TEXT,
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;

-- The rules for members that the crawl has had.
CREATE TABLE rules (
    number     INTEGER PRIMARY KEY,  -- from 1
    definition TEXT NOT NULL         -- JSON
);

-- The user's own word on an account, which outranks every rule.
CREATE TABLE decisions (
    node       INTEGER PRIMARY KEY,
    decision   TEXT NOT NULL,  -- include or exclude
    decided_at REAL NOT NULL
);

-- What can be said of accounts, beyond the columns of the other tables.
CREATE TABLE attributes (
    id     INTEGER PRIMARY KEY,
    origin TEXT NOT NULL,  -- profile, or table: the user's
    name   TEXT NOT NULL,
    type   TEXT NOT NULL,  -- text, integer, float or boolean
    UNIQUE (origin, name)
);

-- Each node's value of each attribute. An opt-out erases the node's rows.
CREATE TABLE attribute_values (
    node      INTEGER NOT NULL,
    attribute INTEGER NOT NULL,
    value,                       -- NULL: it was asked for, and none was given
    PRIMARY KEY (node, attribute)
) WITHOUT ROWID;

-- Read these through the view `edges`. Each edge is on one level, and a stopped crawl has all on level 0.
-- The two small levels above it gather the edges that would each rewrite another page of the large one.
CREATE TABLE edge_levels (
    level  INTEGER NOT NULL,
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    PRIMARY KEY (level, source, target)
) WITHOUT ROWID;

-- When a follow was made, where the source states it. It stands apart so that undated edges stay small.
CREATE TABLE follow_dates (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    since  REAL,              -- NULL: it was looked for, and none has been found
    via    TEXT,              -- the starter pack that led to it
    PRIMARY KEY (source, target)
) WITHOUT ROWID;

-- Two accounts whose follows of each other were asked for directly, so that `edges` is right both ways.
CREATE TABLE tested_pairs (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;
CREATE INDEX follow_dates_via ON follow_dates (via) WHERE via NOT NULL;

-- The readings of dates that have begun and not ended.
CREATE TABLE date_readings (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    cursor    TEXT,
    pages     INTEGER NOT NULL,
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;

-- How far each list was read, and why it ended.
-- A list with no row is unread. An undirected graph has 'following' lists alone.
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

-- The lists and look-ups that have failed while their host worked.
CREATE TABLE strikes (
    node     INTEGER NOT NULL,
    part     TEXT NOT NULL,     -- followers, following, or account for its look-up
    strikes  INTEGER NOT NULL,  -- failures in a row
    retry_at REAL NOT NULL,
    PRIMARY KEY (node, part)
) WITHOUT ROWID;

-- The lists that --goal changes keeps current.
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

-- Newer figures of watched lists. A list's last row here overrides the same columns of `watched`.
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

-- Passes over watched lists that are under way.
CREATE TABLE passes (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    cursor    TEXT NOT NULL,
    progress  TEXT NOT NULL,  -- JSON
    PRIMARY KEY (node, direction)
) WITHOUT ROWID;

-- The entries that those passes have seen. Each commit adds a part, and leaves the earlier ones alone.
CREATE TABLE seen (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    part      INTEGER NOT NULL,  -- from 0
    added     BLOB NOT NULL,     -- node ids, four bytes each
    merged    BLOB NOT NULL,     -- those seen so far that have since become other nodes
    PRIMARY KEY (node, direction, part)
);

-- Where a watched list and `edges` disagree about one entry.
CREATE TABLE doubts (
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    entry     INTEGER NOT NULL,
    kind      TEXT NOT NULL,  -- unseen, denied: only `edges` has it; stale, claimed: only the list has;
                              -- away: the entry has left the network
    since     REAL NOT NULL,
    PRIMARY KEY (node, direction, entry)
) WITHOUT ROWID;

-- What happened to an edge between two times, or to an account, which is then both source and target.
CREATE TABLE history (
    source INTEGER NOT NULL,
    target INTEGER NOT NULL,
    before REAL NOT NULL,
    after  REAL NOT NULL,
    change TEXT NOT NULL,  -- follow, unfollow, deleted, suspended, moved, returned; no changes: found, dropped
    PRIMARY KEY (source, target, before)
) WITHOUT ROWID;

-- Accounts that have left a list, and may have left the network.
CREATE TABLE leavers (
    node  INTEGER PRIMARY KEY,
    since REAL NOT NULL,
    fate  TEXT  -- deleted, suspended or moved; NULL: still to be checked
);

-- Opt-outs that no home server has confirmed with a tag. The account is hidden, and not yet erased.
CREATE TABLE held_opt_outs (
    node     INTEGER PRIMARY KEY,
    since    REAL NOT NULL,
    is_claim INTEGER NOT NULL  -- it is another server's word, and the home server has not been asked
);

-- The accounts that --goal changes looks at weekly, for an opt-out or its withdrawal.
CREATE TABLE consent_checks (
    node       INTEGER PRIMARY KEY,
    checked_at REAL NOT NULL  -- when its home server last showed its profile, or refused to
);

-- The pages of each list's first reading, in the order read.
CREATE TABLE pages (
    id        INTEGER PRIMARY KEY,
    round     INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT NOT NULL,
    entries   INTEGER NOT NULL,
    new_nodes INTEGER NOT NULL
);

-- When pages were saved: those from this id up to the next row's. Formats 1 and 2 did not note it.
CREATE TABLE page_times (
    first_page INTEGER PRIMARY KEY,
    saved_at   REAL NOT NULL
);

-- When an edge was first seen, if that was not in the run and hour in which one of its lists was begun.
CREATE TABLE late_edges (
    source  INTEGER NOT NULL,
    target  INTEGER NOT NULL,
    seen_at REAL NOT NULL,
    PRIMARY KEY (source, target)
) WITHOUT ROWID;

-- The nodes that were probed, and in which round.
CREATE TABLE probes (
    node  INTEGER PRIMARY KEY,
    round INTEGER NOT NULL
);

-- What each round picked, expected and found. Of those that only read lists again, the latest are kept.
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

-- The picks of rounds that are not done, so that a restart finishes them.
CREATE TABLE picks (
    round     INTEGER NOT NULL,
    rank      INTEGER NOT NULL,
    node      INTEGER NOT NULL,
    direction TEXT,     -- NULL: every list
    last_page INTEGER,  -- NULL: to the end
    PRIMARY KEY (round, rank)
) WITHOUT ROWID;

-- An estimate of how many members there are in all. docs/methods/estimating.md has the method and its words.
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

-- Each wave of draws is an estimate by itself, and an estimate is their weighted mean.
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

-- Which nodes and lists the latest wave began from. It has marks and lengths by id, and names nobody.
CREATE TABLE frame (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    arrays BLOB NOT NULL  -- a NumPy .npz archive; empty once the wave is done
);

-- The accounts that a wave drew at random.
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

-- Each run of `crawl` or `daemon`, with its settings and what it spent.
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

-- What each strategy has learned.
CREATE TABLE strategy_memory (
    strategy TEXT PRIMARY KEY,
    arrays   BLOB NOT NULL  -- a NumPy .npz archive
);

-- When the budget was spent. --goal changes sums old intervals by the day.
CREATE TABLE ledger (
    until    INTEGER PRIMARY KEY,  -- the end of the interval in which this was spent
    requests INTEGER NOT NULL,
    probes   INTEGER NOT NULL
);

-- The hosts that were contacted. `notes` is the adapter's, and holds such things as robots.txt.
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

-- Each seed as it was typed, and what became of it.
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

-- Which seed brought an account. A pack, a list or a tag brings many, and several may bring one.
CREATE TABLE seed_accounts (
    node     INTEGER NOT NULL,
    seed     TEXT NOT NULL,
    is_group INTEGER NOT NULL DEFAULT 0,  -- the seed is a pack, a list, a tag or a server
    PRIMARY KEY (node, seed)
) WITHOUT ROWID;

-- Which files listed each seed.
CREATE TABLE seed_files (
    seed TEXT NOT NULL,
    file TEXT NOT NULL,  -- the name of a file that listed it, without its folder
    PRIMARY KEY (seed, file)
) WITHOUT ROWID;

-- The user's values for seeds that have given no account yet. They move to attribute_values when one does.
CREATE TABLE seed_values (
    seed      TEXT NOT NULL,
    attribute INTEGER NOT NULL,
    value     NOT NULL,
    node      INTEGER,  -- an account that the file has under the seed's name, and that got the value too
    PRIMARY KEY (seed, attribute)
) WITHOUT ROWID;

-- Seeds whose account had moved. The crawl took the new one.
CREATE TABLE moved_seeds (
    seed    TEXT PRIMARY KEY,
    node    INTEGER NOT NULL,  -- the new account
    old_key TEXT NOT NULL
) WITHOUT ROWID;

-- The samples that were imported, so that each is added only once.
CREATE TABLE samples (
    digest   TEXT PRIMARY KEY,  -- of a sample already imported
    nodes    INTEGER,           -- its size as it was given; NULL: imported under format 1 or 2
    edges    INTEGER,
    explored INTEGER,
    triangles INTEGER           -- NULL: it was large, and not declared a known sample
) WITHOUT ROWID;

-- The files that the crawl was given.
CREATE TABLE inputs (
    path TEXT PRIMARY KEY  -- of a file that the crawl was given, which no command overwrites unasked
) WITHOUT ROWID;

-- What `outprobe forget` has erased, so that it stays out.
CREATE TABLE forgotten (
    digest BLOB PRIMARY KEY  -- keyed hash of an erased key, alias or host
) WITHOUT ROWID;

-- `source` follows `target`. Where crawl.directed = 0, source < target.
-- Naming the levels lets a query for one source use the key.
CREATE VIEW edges AS
SELECT source, target FROM edge_levels WHERE likelihood(level IN (0, 1, 2), 1.0);

-- `edges` was a table in formats 1 and 2, so it can still be written to.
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

-- The table of this name that format 2 had, for the queries written against it. It never gains a column.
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
