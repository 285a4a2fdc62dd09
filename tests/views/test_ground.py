import numpy as np
import pytest

from busevac import load_streets
from busevac.views.ground import ground

NODES = [(0, 0), (0, 0.001), (0, 0.002), (0, 0.003), (0.001, 0.001), (-0.001, 0.0025), (0.001, 0.0025)]
WAYS = [
    ((1, 2, 3), {"highway": "primary", "name": "High Street"}),
    ((3, 4), {"highway": "primary", "bridge": "yes"}),
    ((2, 5), {"highway": "residential"}),
    ((6, 7), {"waterway": "river", "name": "the Wend"}),
]


def streets_of(ways, path):
    nodes = (f'<node id="{k}" lat="{lat}" lon="{lon}"/>' for k, (lat, lon) in enumerate(NODES, 1))
    lines = (
        f'<way id="{k}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for k, (refs, tags) in enumerate(ways, 1)
    )
    path.write_text(f'<osm version="0.6">{"".join(nodes)}{"".join(lines)}</osm>')
    return load_streets(path)


def test_a_name_runs_past_junctions_and_a_bridge_is_known_by_its_river(tmp_path):
    named = ground(streets_of(WAYS, tmp_path / "town.osm"))["named"]
    assert [(line["kind"], line["name"]) for line in named] == [
        ("Water", "the Wend"),
        ("Bridge", "Bridge over the Wend"),
        ("Main road", "High Street"),
    ]
    assert np.reshape(named[2]["line"], (-1, 2)).cumsum(axis=0) / 1e6 == pytest.approx(np.array(NODES[:3]))


def test_a_map_with_no_names_water_or_main_roads(tmp_path):
    drawn = ground(streets_of(WAYS[2:3], tmp_path / "lane.osm"))
    assert {kind: lines for kind, lines in drawn.items() if lines} == {"minor": [[0, 1000, 1000, 0]]}
