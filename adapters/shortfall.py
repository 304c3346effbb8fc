"""Tells a list that lacks whole pages from one whose count is merely a little off."""

_FEWEST_FOR_A_PAGE = 10
_USUAL_SHORTFALL = 0.25
"""Counts often include accounts that no list shows. Up to this share of a count, that is no surprise."""


def lacks_pages(*, count: int, length: int, last_page: int, page_size: int | None) -> bool:
    """Whether a list that ended after `length` entries has probably missed pages, going by its count."""
    missing = count - length
    if missing <= 0:
        return False
    if last_page == page_size:
        return True

    # A server may send smaller pages than it is asked for.
    likely_page = max(length, _FEWEST_FOR_A_PAGE)
    if page_size:
        likely_page = min(likely_page, page_size)
    return missing >= likely_page and missing > _USUAL_SHORTFALL * count
