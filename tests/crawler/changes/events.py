"""Holds the rows of a history against what truly happened."""

DEPARTURES = ("deleted", "suspended")


def assert_all_happened(history, events):
    """An event is a source, a target (None for an account's own), a change and a time."""
    for row in history:
        assert _happened(row, events), (row, [each for each in events if {*each[:2]} <= {*row[:2], None}])


def _happened(row, events):
    source, target, change, after, before = row

    def times(*event):
        return [time for *each, time in events if tuple(each) == event]

    def is_inside(*event):
        return any(after <= time <= before for time in times(*event))

    if target is None or change in ("follow", "unfollow"):
        return is_inside(source, target, change)
    if is_inside(source, None, change) or is_inside(target, None, change):
        return True

    # Nobody can tell whether a follow was undone just before one of its accounts left, or made anew after.
    has_such_account = bool(times(source, None, change) + times(target, None, change))
    return has_such_account and is_inside(source, target, "unfollow" if change in DEPARTURES else "follow")
