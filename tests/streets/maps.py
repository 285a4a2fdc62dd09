"""Small street maps, drawn in units of 100 m north and east of one spot."""

from busevac.model.geo import METRES_PER_DEGREE
from busevac.model.validation import scenario_from_dict


def at(north, east):
    return north * 100 / METRES_PER_DEGREE, 20 + east * 100 / METRES_PER_DEGREE


def osm(*ways, node_tags=None, missing=()):
    """A way is (corners, tags). Ways come before nodes and ids are negative, as in an edited file."""
    ids = {}
    for corners, _ in ways:
        for corner in corners:
            ids.setdefault(corner, -len(ids) - 1)

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    lines = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ids[corner]}"/>' for corner in corners)
        + tagged({"highway": "residential"} | tags)
        + "</way>"
        for number, (corners, tags) in enumerate(ways, 1)
    ] + [
        '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(
            id, *at(*corner), tagged((node_tags or {}).get(corner, {}))
        )
        for corner, id in ids.items()
        if corner not in missing
    ]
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
