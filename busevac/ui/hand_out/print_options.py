"""The control room's number, the date and the language of all that is printed."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.exports import catalogues
from busevac.exports.languages import name_of_language
from busevac.exports.printing import LONGEST_PHONE, MACHINE_TRANSLATED, Printing, keep_printing
from busevac.issuing.issued import Issued
from busevac.ui.shell import state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import bound, download


def chosen_printing(issued: Issued | None = None) -> Printing:
    """In English while the chosen language's catalogue cannot be read. A plan keeps its own date."""
    printing = state.session().printing
    printing = replace(printing, date=issued.date) if issued and issued.date else printing
    return replace(printing, language="en") if _fault(printing.language) else printing


def print_options(issued: Issued) -> None:
    printing = state.session().printing

    def field(widget: Any, label: str, name: str, **look: Any) -> None:
        bound(widget, label, getattr(printing, name), partial(_change, name), key=f"print_{name}", **look)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        look: dict[str, Any] = {"max_chars": LONGEST_PHONE, "placeholder": "Goes on every sheet"}
        # Live, or a click straight from the field would fetch the sheets without the number.
        field(st.text_input, "Control room's telephone", "phone", live=True, **look)
        if not issued.date:
            about = "Without it, sheets bear the day of issue."
            field(st.date_input, "Day of the evacuation", "date", help=about)
        codes = list(dict.fromkeys([*catalogues.codes(), printing.language]))
        field(st.selectbox, "Language", "language", options=codes, format_func=name_of_language)
        if printing.language != "en":
            field(st.checkbox, "English alongside", "with_english")
    if fault := _fault(printing.language):
        text.notice(f"{fault} Until then, the sheets are in English.", "error")
    elif catalogues.is_ours(printing.language):
        text.notice(MACHINE_TRANSLATED, "warning")


def catalogue_editor() -> None:
    with st.expander("Correct a translation, or add a language"):
        code = chosen_printing().language
        text.line(
            "Open the catalogue in a text editor, write each text after msgstr, and load it here. For a new "
            "language, choose English and name the file by the language's code, such as fr.po.",
            "small",
        )
        name = catalogues.name_to_edit(code)
        label = "An empty catalogue" if code == "en" else f"The catalogue of {name_of_language(code)}"
        download(label, partial(catalogues.to_edit, code), name, mime="text/plain")
        st.file_uploader("Load a catalogue (.po)", key="catalogue", max_upload_size=2, on_change=_load)


def _fault(language: str) -> str:
    try:
        catalogues.translations(language)
    except InputError as error:
        return str(error)
    return ""


def _change(name: str, value: Any) -> None:
    session = state.session()
    session.printing = replace(session.printing, **{name: value})
    keep_printing(session.printing)


def _load() -> None:
    if file := st.session_state.catalogue:
        with state.reporting_errors():
            _change("language", code := catalogues.add(file.name, file.getvalue()))
            state.say(
                f"Sheets in {name_of_language(code)} use your catalogue. What it lacks stays as it was."
            )
