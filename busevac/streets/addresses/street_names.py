"""Which of a map's streets some words name."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from busevac.streets.addresses.spelling import (
    PLAIN_KINDS,
    Spelling,
    Word,
    is_short_for,
    spellings,
    spellings_of,
)

_LONG = 9  # letters, among which one slip hardly makes another name


class Name(NamedTuple):
    """What all spellings of a name share. A square is not the street of its name."""

    kind: str
    core: str


class Match(NamedTuple):
    names: frozenset[Name]
    in_full: bool  # or its kind was left out, so that it may as well name a person or a quarter
    rivals: frozenset[Name] = frozenset()  # less likely, but possible
    twins: frozenset[Name] = frozenset()  # the same but for “West” or “NE”


_Entry = tuple[Spelling, Name]


class StreetNames:
    def __init__(self) -> None:
        self._by_core: dict[str, list[_Entry]] = defaultdict(list)
        self._by_less: dict[str, list[_Entry]] = defaultdict(list)
        self._by_whole: dict[str, set[Name]] = defaultdict(set)
        self._twins: dict[str, set[Name]] = defaultdict(set)
        self._by_initials: dict[str, list[_Entry]] = defaultdict(list)

    def add(self, written: str, name: Name | None = None) -> Name:
        """A name in two scripts joins the street that has only one of them."""
        own = [(each, Name(each.kind, each.core)) for each in spellings_of(written)]
        name = name or next(
            (known for each, known in own if known in self._twins[each.without_compass]), None
        )
        for spelling, plain in own:
            name = name or plain
            self._twins[spelling.without_compass].add(name)
            self._by_core[spelling.core].append((spelling, name))
            self._by_initials[_initials(spelling)].append((spelling, name))
            less = _less_a_letter(spelling.core)
            if spelling.kind_leads and len(spelling.words) > 2:
                less.add(spelling._replace(words=spelling.words[1:]).core)
            for core in less:
                self._by_less[core].append((spelling, name))
            for whole in (spelling.whole, *spelling.shortened):
                self._by_whole[whole].add(name)
        return name or Name("", "")

    def match(self, words: Sequence[Word]) -> Match | None:
        typed = spellings(words)
        for spelling in typed:
            if found := _of_its_kind(spelling, self._by_core.get(spelling.core, [])):
                twins = self._twins.get(spelling.without_compass, set()) - found.names
                return found._replace(twins=frozenset(twins))
            if names := self._by_whole.get(spelling.whole):
                return Match(frozenset(names), True)
        return _of_its_kind(typed[0], self._written_out(typed[0]))

    def nearly(self, words: Sequence[Word]) -> Match | None:
        """A long name with a slip of the finger, or without its title or first name.

        A letter in place of another is not taken for a slip: that makes Francisca of Francisco.
        """
        typed = spellings(words)[0]
        if len(core := typed.core) < _LONG or not core.isascii() or not core.isalpha():
            return None
        swapped = (core[:k] + core[k + 1] + core[k] + core[k + 2 :] for k in range(len(core) - 1))
        alike = [entry for each in (*swapped, *_less_a_letter(core)) for entry in self._by_core.get(each, [])]
        found = _of_its_kind(typed, alike + self._by_less.get(core, []))
        return found if found and len(found.names) == 1 else None

    def like(self, words: Sequence[Word]) -> list[Name]:
        """Of another kind, longer, shorter or mistyped."""
        typed = spellings(words)[-1]
        ours = {word.meant for word in typed.words}
        named = {core: {word.meant for word in each[0][0].words} for core, each in self._by_core.items()}
        cores = [core for core, own in named.items() if ours <= own or (len(own) > 1 and own <= ours)]
        cores.sort(key=lambda core: abs(len(core) - len(typed.core)))
        cores += difflib.get_close_matches(typed.core, self._by_core, 5, 0.82)
        return list(dict.fromkeys(name for core in cores for _, name in self._by_core[core]))

    def _written_out(self, typed: Spelling) -> Iterable[_Entry]:
        """Most of a name must be there."""
        for spelling, name in self._by_initials.get(_initials(typed), []):
            pairs = list(zip(typed.words, spelling.words, strict=True))
            is_telling = any(len(ours.text) >= max(4, len(theirs.text) / 2) for ours, theirs in pairs)
            if is_telling and all(is_short_for(*pair) for pair in pairs):
                yield spelling, name


def _of_its_kind(typed: Spelling, alike: Iterable[_Entry]) -> Match | None:
    alike = list(alike)
    same = frozenset(name for spelling, name in alike if spelling.kind == typed.kind)
    leading = {name: spelling.kind for spelling, name in alike if spelling.kind_leads}
    if not typed.kind:
        names = same.union(leading) if same else frozenset(name for _, name in alike)
        return Match(names, names == same) if names else None
    if typed.kind in PLAIN_KINDS:
        same |= {name for spelling, name in alike if not spelling.kind}
    # Lists write “Calle” for an avenue or a highway too.
    rivals = {name for name, kind in leading.items() if typed.kind == "calle" and kind != "plaza"}
    return Match(same, True, frozenset(rivals - same)) if same else None


def _less_a_letter(core: str) -> set[str]:
    """One at either end makes another name too easily, as in “Oakwoods”."""
    return {core[:k] + core[k + 1 :] for k in range(1, len(core) - 1)}


def _initials(spelling: Spelling) -> str:
    return "".join(word.text[0] for word in spelling.words)
