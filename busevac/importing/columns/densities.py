"""Tells people per km² from people, by what a column or a file is called."""

import re

from busevac.importing.columns.vocabulary import tokens
from busevac.importing.model import Choice, Question

M2_OF = {"km2": 1e6, "ha": 1e4, "mi2": 2_589_988.11}
_UNITS = {
    "km2": r"(per ?)?(km ?2|sq ?km|km ?sq|qkm|square kilomet\w+|км2)|per km|pop(sq)?km2?",
    "ha": r"(per|pro|je|par|por|pop|hab|ew|people|persons|population|einwohner) (ha|hectares?|hektar)",
    "mi2": r"(per ?)?(mi ?2|sq ?mi(les?)?|square miles?)|popsqmi",
}
_DENSITY = re.compile(r"dens(\b|i[td])|\b(pop ?den|pd)\b|dichte|dichtheid|tathet|kepadatan|плотность|密度")
_PER_KM2_BY_NAME = re.compile(r"_pd_\d{4}_|gpw.v4.*density", re.IGNORECASE)  # WorldPop's and GPW's


def says_density(text: str) -> bool:
    return bool(_DENSITY.search(" ".join(tokens(text))))


def unit_in(header: str) -> str | None:
    words = " ".join(tokens(header))
    return next((unit for unit, pattern in _UNITS.items() if re.search(rf"\b({pattern})\b", words)), None)


def unit_of_file(name: str) -> str | None:
    return "km2" if _PER_KM2_BY_NAME.search(name) else None


def unit_label(unit: str) -> str:
    return "people per " + {"km2": "km²", "ha": "hectare", "mi2": "square mile"}[unit]


def unit_choices(each: str) -> list[Choice]:
    labels = {"count": f"People in each {each}"} | {unit: unit_label(unit).capitalize() for unit in M2_OF}
    return list(map(Choice._make, labels.items()))


def unit_question(doubt: str, each: str) -> Question:
    message = f"{doubt} What do its figures count? If it is none of these, choose another file."
    return Question(message, "people_per", unit_choices(each))
