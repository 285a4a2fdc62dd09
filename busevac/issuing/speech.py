"""What can be said in one call."""

from collections.abc import Iterator

MOST_WORDS = 44  # about 20 seconds; an exercise adds one
_MORE = "More follows."


def fits(text: str) -> bool:
    return len(text.split()) <= MOST_WORDS


def in_calls(text: str) -> Iterator[str]:
    """Cut, if it is too long, at the last pause that fits."""
    words, room = text.split(), MOST_WORDS - len(_MORE.split())
    while len(words) > MOST_WORDS:
        pauses = [(word[-1] != ",", n) for n, word in enumerate(words[:room], 1) if word[-1] in ".;,"]
        _, cut = max((pause for pause in pauses if pause[1] > room // 3), default=(False, room))
        yield f"{' '.join(words[:cut]).rstrip('.;,')}. {_MORE}"
        words = words[cut:]
    if words:
        yield " ".join(words)
