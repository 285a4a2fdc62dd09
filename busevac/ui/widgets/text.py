"""Shows text as typed. Streamlit's own messages read Markdown, so a name never goes into them."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Literal

import streamlit as st

from busevac.workbench.session import Tone


def without_markdown(label: str) -> str:
    """For the label of a radio button or a checkbox, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", label)


def notice(message: str, tone: Tone = "info") -> None:
    role = "alert" if tone == "error" else "status"
    st.html(f'<p class="notice {tone}" role="{role}">{escape(message)}</p>')


def line(message: str, style: Literal["plain", "small", "note", "strong"] = "plain") -> None:
    st.html(f'<p class="{style}">{escape(message)}</p>')


def folded(brief: str, more: str) -> None:
    """`more` shows on a click."""
    st.html(f'<details class="folded"><summary>{escape(brief)}</summary><p>{escape(more)}</p></details>')


def headed(head: str, message: str) -> None:
    st.html(f'<p class="plain"><b>{escape(head)}:</b> {escape(message)}</p>')


def title(page: str, name: str) -> None:
    """The page's title is for screen readers; others see it among the links."""
    heads = f'<h1 class="spoken">{escape(page)}</h1><h2 class="scenario-name">{escape(name)}</h2>'
    st.html(heads, width="content")


def figures(values: Mapping[str, str]) -> None:
    """The first is the headline."""
    items = (f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>" for name, value in values.items())
    st.html(f'<dl class="figures">{"".join(items)}</dl>')


def grid(rows: Sequence[Mapping[str, object]]) -> None:
    """A short table."""
    head = "".join(f"<th>{escape(name)}</th>" for name in rows[0])
    body = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row.values()) for row in rows)
    st.html(f'<table class="grid"><tr>{head}</tr>{"".join(f"<tr>{cells}</tr>" for cells in body)}</table>')
