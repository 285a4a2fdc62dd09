"""How a real day differs from the timetable. It bears on replays, never on a plan."""

from typing import Annotated, Literal, Self

from pydantic import Field

from busevac.model.records import Name, Record, Whole

Figure = Literal[
    "slow_day_percent",
    "slow_drive_percent",
    "slow_stop_percent",
    "late_percent",
    "late_min",
    "absent_percent",
]
MOST: dict[Figure, int] = {
    "slow_day_percent": 300,
    "slow_drive_percent": 300,
    "slow_stop_percent": 300,
    "late_percent": 100,
    "late_min": 600,
    "absent_percent": 100,
}
_WORDS: dict[Figure, str] = {
    "slow_day_percent": "on one day in ten, all drives take at least {} % longer",
    "slow_drive_percent": "one drive in ten takes at least {} % longer",
    "slow_stop_percent": "one stop in ten takes at least {} % longer",
    "late_percent": "{} % of buses set off late",
    "late_min": "a late bus is up to {} min late",
    "absent_percent": "{} % of buses never come",
}


class Spread(Record):
    """The defaults are guesses."""

    slow_day_percent: Annotated[Whole, Field(ge=0, le=MOST["slow_day_percent"])] = 15
    slow_drive_percent: Annotated[Whole, Field(ge=0, le=MOST["slow_drive_percent"])] = 20
    slow_stop_percent: Annotated[Whole, Field(ge=0, le=MOST["slow_stop_percent"])] = 40
    late_percent: Annotated[Whole, Field(ge=0, le=MOST["late_percent"])] = 20
    late_min: Annotated[Whole, Field(ge=0, le=MOST["late_min"])] = 15  # a later bus is given up
    absent_percent: Annotated[Whole, Field(ge=0, le=MOST["absent_percent"])] = 5
    measured: dict[Figure, Name] = Field(default_factory=dict)  # by which debrief; the others are assumed

    def __hash__(self) -> int:
        return hash(self.model_dump_json(exclude={"measured"}))

    def with_figures(self, figures: dict[Figure, int], measured_in: str = "") -> Self:
        """A figure that the planner types is an assumption again."""
        measured = {name: source for name, source in self.measured.items() if name not in figures}
        measured |= dict.fromkeys(figures if measured_in else (), measured_in)
        within = {name: min(value, MOST[name]) for name, value in figures.items()}
        return self.model_validate(dict(self) | within | {"measured": measured})

    def only(self, *names: Figure) -> Self:
        """With no other spread."""
        return self.model_copy(update={name: 0 for name in MOST if name not in names})

    def sentences(self) -> list[str]:
        """What is assumed, and what each debrief measured."""
        by_source: dict[str, list[str]] = {}
        for name in MOST:
            source = f"Measured in {self.measured[name]}" if name in self.measured else "Assumed"
            by_source.setdefault(source, []).append(in_words(name, getattr(self, name)))
        return [f"{source}: {'; '.join(facts)}." for source, facts in by_source.items()]


def in_words(name: Figure, value: int) -> str:
    return _WORDS[name].format(value)
