"""How much more memory a run may take, and what to tell the user when that is too little."""

from collections.abc import Iterator
from typing import NamedTuple

from crawler.orchestrator.memory.machine import MemoryReading
from crawler.settings.sizes import size_text

RECHECK_SECONDS = 60.0
"""How often a daemon that lacks memory looks whether other programs have given some back."""

_DEFAULT_SHARE = 0.85
_FIND_MORE = "Free some memory, or move the database to a machine with more"


class Headroom(NamedTuple):
    """What a run may take beyond what it holds, under one bound."""

    spare: int
    resident: int
    bound: str
    remedy: str

    def shortage(self, needed: int, purpose: str) -> str:
        """Says that `needed` more bytes are not to be had, and what to do."""
        return (
            f"outprobe holds {size_text(self.resident)} of memory and may need {size_text(needed)} more"
            f" {purpose}, which is too near {self.bound}. {self.remedy}, and run it again."
        )


def headroom(reading: MemoryReading, max_memory: int | None) -> Headroom:
    """The headroom under the nearest bound."""
    return min(_under_each_bound(reading, max_memory))


def _under_each_bound(reading: MemoryReading, max_memory: int | None) -> Iterator[Headroom]:
    resident = reading.resident
    if max_memory is not None:
        bound = f"--max-memory {size_text(max_memory)}"
        yield Headroom(max_memory - resident, resident, bound, "Raise --max-memory")

    for ceiling in reading.ceilings:
        whole = f"{ceiling.name} of {size_text(ceiling.size)}"
        bound = f"the {size_text(max(0, ceiling.free))} that is free in {whole}"
        yield Headroom(ceiling.free, resident, bound, _FIND_MORE)

        if max_memory is None:
            default = int(_DEFAULT_SHARE * ceiling.size)
            bound = f"the default --max-memory, {_DEFAULT_SHARE:.0%} of {whole}"
            remedy = "Give a larger --max-memory or move the database to a machine with more"
            yield Headroom(default - resident, resident, bound, remedy)
