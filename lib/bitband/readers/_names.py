"""Channel names: making them distinct, and recognising those that are not signals."""

import re
from collections.abc import Iterable

_TRIGGER = re.compile(
    r"(status|trig(ger)?s?|trg|sti|stim(ulus)?|(event[ _-]?)?mark(er)?s?|mkr|events?|annotations?)"
    r"([ _-]?(channel|chan|ch|code|id|value|type))?[ _-]?\d*",
    re.IGNORECASE,
)


def is_trigger(name: str) -> bool:
    """Whether a name is one of those that recorders give to event codes."""
    return _TRIGGER.fullmatch(name) is not None


def distinct_names(labels: Iterable[str]) -> list[str]:
    """Name blank labels by position (``ch3``), and number repeated ones (``Cz #2``)."""
    names = [" ".join(label.split()) or f"ch{i}" for i, label in enumerate(labels, start=1)]
    taken = set(names)
    seen = set()
    for i, name in enumerate(names):
        if name in seen:
            copy = 2
            while f"{name} #{copy}" in taken:
                copy += 1
            names[i] = f"{name} #{copy}"
            taken.add(names[i])
        seen.add(name)
    return names
