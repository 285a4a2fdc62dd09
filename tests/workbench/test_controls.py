import pytest
import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.testing.v1 import AppTest

from busevac import settings
from busevac.ui.shell import state
from busevac.workbench.controls import Controls


def test_a_replaced_widget_passes_on_a_change_but_no_echo():
    controls, changes = Controls(), []
    first = controls.show("seats", 60, changes.append)
    controls.confirm("seats", first)
    for seats in (60, 90, 90):
        controls.pass_on_changes({first: seats}.get)
    assert controls.show("seats", 90, changes.append) == first
    assert controls.show("seats", 60, changes.append) != first
    controls.pass_on_changes({first: 90}.get)
    assert changes == [90]
    controls.pass_on_changes({first: None}.get)
    assert changes == [90, None]


def test_a_change_that_is_cut_short_is_passed_on_again():
    controls, changes = Controls(), []
    seats = controls.show("seats", 60, lambda _: 1 / 0)
    controls.confirm("seats", seats)
    with pytest.raises(ZeroDivisionError):
        controls.pass_on_changes({seats: 90}.get)
    controls.show("seats", 60, changes.append)
    controls.pass_on_changes({seats: 90}.get)
    assert changes == [90]


def test_a_widget_that_was_never_drawn_is_not_used_again():
    controls = Controls()
    assert controls.show("bays", 4, print) != controls.show("bays", 4, print)


def test_a_widget_is_gone_only_once_a_whole_page_lacks_it():
    controls, changes = Controls(), []
    branching = controls.show("branching", "full", changes.append)
    controls.begin_page()  # which the next event cuts short
    controls.pass_on_changes({branching: "first"}.get)
    controls.begin_page()
    controls.end_page()
    controls.pass_on_changes({branching: "full"}.get)
    assert changes == ["first"]


def test_only_commit_edits_the_work():
    sources = [path for name in ("busevac", "pages") for path in (settings.APP_FOLDER / name).rglob("*.py")]
    assert [path.name for path in sources if "workspace.edit(" in path.read_text("utf-8")] == ["state.py"]


def test_a_failing_page_shows_plain_words_and_logs_the_traceback(monkeypatch, caplog):
    monkeypatch.setattr(state, "travel", lambda: 1 / 0)
    app = AppTest.from_file(str(settings.APP_FOLDER / "app.py"), default_timeout=60).run()
    shown = "".join(element.proto.body for element in app.get("html"))
    assert not app.exception
    assert "Your work is safe" in shown
    assert "Kathmandu" in shown
    assert "ZeroDivisionError" not in shown
    assert "ZeroDivisionError" in caplog.text


def test_a_page_that_is_left_keeps_no_timer_that_could_blank_the_next(monkeypatch):
    def plan_page():
        st.fragment(lambda: timers.append(get_script_run_ctx().fragment_storage), run_every=1)()
        state.go_to("import")
        st.rerun()

    timers, left = [], []
    monkeypatch.setattr("pages.plan.show", plan_page)
    monkeypatch.setattr(st, "switch_page", lambda _: (left.append(len(timers[0]._fragments)), st.stop()))
    AppTest.from_file(str(settings.APP_FOLDER / "app.py"), default_timeout=60).run()
    assert left == [0]
