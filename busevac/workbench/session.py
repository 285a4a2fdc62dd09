"""What one browser tab remembers on every page."""

from dataclasses import dataclass, field
from typing import Any, Literal

from busevac.exports.printing import Printing, kept_printing
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.storage.workspace import Workspace
from busevac.workbench.controls import Controls
from busevac.workbench.planner import Planner
from busevac.workbench.zone_requests import Work

Tone = Literal["info", "good", "warning", "error"]


@dataclass
class Session:
    workspace: Workspace
    planner: Planner
    resumed: bool = False  # the tab opened on earlier work
    welcomed: bool = False
    streets_read: bool = False
    controls: Controls = field(default_factory=Controls)
    jobs: dict[str, Any] = field(default_factory=dict)
    zone_request: Work | None = None
    messages: list[tuple[str, Tone]] = field(default_factory=list)
    on_screen: list[tuple[str, Tone]] = field(default_factory=list)  # the messages last shown
    destination: str | None = None  # a page to go to
    last_part: dict[str, str] = field(default_factory=dict)  # the address at which each page was left
    frame: int = 0  # the map keeps its view until this changes
    charts_due: bool = False
    autoplay: bool = False  # the plan's map is to start playing
    tool: str = "select"
    selected: str | None = None
    close_up: tuple[float, Position] | None = None  # when the map was asked to show a place, and which
    printing: Printing = field(default_factory=kept_printing)
    last_click: float | None = None
    saved_as: Scenario | None = None  # the named scenario as this tab last saw it

    def take_messages(self) -> list[tuple[str, Tone]]:
        notices: list[tuple[str, Tone]] = [(notice, "warning") for notice in self.workspace.notices]
        self.on_screen = list(dict.fromkeys(self.messages + notices))
        self.messages, self.workspace.notices = [], []
        return self.on_screen
