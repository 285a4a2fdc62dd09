"""Small street maps, drawn in units of 100 m north and east of one spot."""

from xml.sax.saxutils import quoteattr

from busevac import travel_times
from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.validation import scenario_from_dict


def at(north, east):
    return north * 100 / METRES_PER_DEGREE, 20 + east * 100 / METRES_PER_DEGREE


def osm(*ways, node_tags=None, missing=(), relations=()):
    """A way is (corners, tags). Ways come before nodes and ids are negative, as in an edited file.

    A relation is (members, tags), and a member (role, a way's number from 1 or a corner).
    """
    ids = {}
    for corners, _ in ways:
        for corner in corners:
            ids.setdefault(corner, -len(ids) - 1)

    def tagged(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ids[corner]}"/>' for corner in corners)
        + tagged({key: value for key, value in ({"highway": "residential"} | tags).items() if value})
        + "</way>"
        for number, (corners, tags) in enumerate(ways, 1)
    ] + [
        '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(
            id, *at(*corner), tagged((node_tags or {}).get(corner, {}))
        )
        for corner, id in ids.items()
        if corner not in missing
    ]
    for number, (members, tags) in enumerate(relations, 1):
        listed = "".join(
            f'<member type="node" ref="{ids[ref]}" role="{role}"/>'
            if isinstance(ref, tuple)
            else f'<member type="way" ref="{ref}" role="{role}"/>'
            for role, ref in members
        )
        lines.append(f'<relation id="{number}">{listed}{tagged(tags)}</relation>')
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>"
    ).encode()


def block(**direct):
    """A direct street of 1 km, and a main road of 2 km around it."""
    return (
        (
            [(0, 0), (0, 5), (0, 10)],
            {"name": "Direct"} | {k.replace("__", ":"): v for k, v in direct.items()},
        ),
        ([(0, 0), (5, 0), (5, 10), (0, 10)], {"name": "Ring", "highway": "primary"}),
        ([(0, -1), (0, 0)], {"highway": "primary"}),
        ([(0, 10), (0, 11)], {"highway": "primary"}),
    )


def errand(pickup=(0, -1), shelter=(0, 11), **fields):
    """One pickup and one shelter, at 100 m a minute."""

    def site(id, name, spot):
        return dict(zip(("id", "name", "lat", "lon"), (id, name, *at(*spot)), strict=True))

    return scenario_from_dict(
        {
            "speed_kmh": 6.001,
            "depots": [site("Y", "Yard", pickup)],
            "fleet": [{"id": "F", "depot": "Y", "count": 1, "seats": 10}],
            "pickups": [site("S", "Market", pickup) | {"people": 10}],
            "shelters": [site("D", "School", shelter) | {"capacity": 10}],
        }
        | fields
    )


def there_and_back(scenario, streets, fleet="F"):
    minutes = travel_times(scenario, streets).minutes_for(fleet)
    return minutes["S"].get("D"), minutes["D"].get("S")


def group(id, **fields):
    return {"id": id, "depot": "Y", "count": 1, "seats": 10} | fields


def ban(start, via, end, rule="no_straight_on", **tags):
    vias = [("via", each) for each in (via if isinstance(via, list) else [via])]
    tags = {"type": "restriction", "restriction": rule} | {k.replace("__", ":"): v for k, v in tags.items()}
    return [("from", start), *vias, ("to", end)], {key: value for key, value in tags.items() if value}
