"""How a plan is printed. None of it changes an order, so none of it changes the mark."""

import datetime
from dataclasses import dataclass

from pydantic import BaseModel, ValidationError

from busevac import settings
from busevac.errors import InputError
from busevac.files.atomic import make_folder, write_atomically
from busevac.files.decoding import read_bytes

LONGEST_PHONE = 60
MACHINE_TRANSLATED = (
    "busevac's texts in this language are machine-translated. Have a native speaker read them before use."
)


@dataclass(frozen=True)
class Printing:
    language: str = "en"
    with_english: bool = False
    phone: str = ""  # of the control room
    date: datetime.date | None = None  # of the evacuation

    def __post_init__(self) -> None:
        if len(self.phone) > LONGEST_PHONE:
            raise InputError(f"The telephone number is too long. Keep it to {LONGEST_PHONE} characters.")


class _PrintingFile(BaseModel):
    """Without the date, which would be wrong the next time."""

    format: str = "busevac-printing"
    version: int = 1
    language: str
    with_english: bool
    phone: str


def kept_printing() -> Printing:
    """A missing or damaged file gives no telephone number, which the planner is then asked for."""
    try:
        kept = _PrintingFile.model_validate_json(read_bytes(settings.home() / "printing.json"))
        return Printing(kept.language, kept.with_english, kept.phone)
    except (InputError, ValidationError):
        return Printing()


def keep_printing(printing: Printing) -> None:
    kept = _PrintingFile(language=printing.language, with_english=printing.with_english, phone=printing.phone)
    write_atomically(make_folder(settings.home()) / "printing.json", kept.model_dump_json().encode())


def printing_with(
    language: str = "en",
    with_english: bool = False,
    phone: str | None = None,
    date: datetime.date | None = None,
) -> Printing:
    """With the kept telephone number, unless one is given."""
    return Printing(language, with_english, kept_printing().phone if phone is None else phone.strip(), date)
