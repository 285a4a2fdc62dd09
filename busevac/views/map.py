"""The Folium map. Its base never changes, so the browser keeps the view; a scene travels in a layer."""

import base64
import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import folium
from branca.element import MacroElement
from jinja2 import Template
from xstatic.pkg import leaflet

from busevac.views.scene import Scene

_SCRIPTS = (
    "dom",
    "ground",
    "names",
    "symbols",
    "shapes",
    "legend",
    "search",
    "sketch",
    "hazard",
    "timetable",
    "playback",
    "map",
)


def base_map() -> folium.Map:
    base = folium.Map(
        location=(0, 0), zoom_start=2, tiles=None, zoom_control=False, zoom_snap=0.25, max_zoom=19
    )
    base.default_js, base.default_css = _assets()
    _Call("busevac.mount({{ this._parent.get_name() }});").add_to(base)
    return base


def scene_layer(scene: Scene) -> folium.FeatureGroup:
    """Base64 carries the planner's text past Folium, which would evaluate it as a template."""
    payload = base64.b64encode(json.dumps(scene, separators=(",", ":")).encode()).decode()
    layer = folium.FeatureGroup()
    _Call('busevac.draw({{ this._parent.get_name() }}, "{{ this.payload }}");', payload).add_to(layer)
    return layer


class _Call(MacroElement):
    def __init__(self, script: str, payload: str = "") -> None:
        super().__init__()
        self._template = Template("{% macro script(this, kwargs) %}" + script + "{% endmacro %}")
        self.payload = payload


@cache
def _assets() -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Scripts and styles as data URIs, so that the map needs no internet."""
    ours, theirs = files("busevac.views") / "assets", Path(leaflet.BASE_DIR)
    scripts = [theirs / "leaflet.js", *(ours / f"{name}.js" for name in _SCRIPTS)]
    styles = [theirs / "leaflet.css", ours / "map.css"]
    return (
        [(file.name, _data_uri("text/javascript", file.read_bytes())) for file in scripts],
        [(file.name, _data_uri("text/css", file.read_bytes())) for file in styles],
    )


def _data_uri(kind: str, content: bytes) -> str:
    return f"data:{kind};charset=utf-8;base64,{base64.b64encode(content).decode()}"
