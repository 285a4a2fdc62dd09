"""A street map as a file of NumPy arrays. Every version that a release wrote must go on opening."""

import io
import json
from typing import Any

import numpy as np
import shapely

from busevac.streets.network.address_book import AddressBook
from busevac.streets.network.stretches import BARRIERS, TURN_BANS, NamedWays, Network, Streets
from busevac.streets.network.water import Water

FORMAT = "busevac-streets"
VERSION = 5


def streets_bytes(streets: Streets) -> bytes:
    water = streets.water
    facts = {
        "format": FORMAT,
        "version": VERSION,
        "label": streets.label,
        "lacks": streets.lacks,
        "stripped": streets.stripped,
        "before_version_5": streets.before_version_5,
        "barred_at_times": streets.barred_at_times,
        "bans": streets.bans,
        "water_names": water.names,
        "water_banks": water.banks,
    }
    arrays: dict[str, Any] = {
        "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
        "water": np.frombuffer(shapely.GeometryCollection(list(water.shapes)).wkb, np.uint8),
        **streets.arrays,
        **{f"walks_{name}": array for name, array in streets.walks.arrays.items()},
    }
    if streets.other_ways:
        arrays |= {f"other_{name}": array for name, array in streets.other_ways.arrays.items()}
    if streets.addresses:
        arrays |= {f"book_{name}": array for name, array in vars(streets.addresses).items()}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def streets_from_bytes(data: bytes) -> Streets:
    with np.load(io.BytesIO(data), allow_pickle=False) as stored:
        arrays = dict(stored)
    return _since_version_2(arrays) if "facts" in arrays else _version_1(arrays)


def _since_version_2(arrays: dict[str, Any]) -> Streets:
    facts = json.loads(arrays.pop("facts").tobytes())
    if facts["format"] != FORMAT or facts["version"] not in range(2, VERSION + 1):
        raise ValueError("not a street map of a known version")
    walks = Network(*(arrays.pop(f"walks_{name}") for name in ("points", "starts", "ends")))
    others, book = (
        {name.removeprefix(part): arrays.pop(name) for name in list(arrays) if name.startswith(part)}
        for part in ("other_", "book_")
    )
    shapes = shapely.get_parts(shapely.from_wkb(arrays.pop("water").tobytes()))
    return Streets(
        **arrays,
        label=facts["label"],
        bans=tuple(map(tuple, facts["bans"])),
        walks=walks,
        other_ways=NamedWays(**others) if others else None,
        addresses=AddressBook(**book) if book else None,
        water=Water(tuple(shapes), tuple(facts["water_names"]), tuple(facts["water_banks"])),
        lacks=tuple(facts["lacks"]),
        stripped=facts["stripped"] or facts["version"] < 5,
        before_version_5=facts.get("before_version_5", True),
        barred_at_times=tuple(facts.get("barred_at_times", ())),
    )


def _version_1(arrays: dict[str, Any]) -> Streets:
    """It holds shapes, directions, main roads and names. Its streets end where the plainest barriers were."""
    label = str(arrays.pop("label"))
    network = Network(arrays["points"], arrays["starts"], arrays["ends"])
    unknown = np.zeros(len(network.ends), dtype=bool)
    return Streets(
        **arrays,
        label=label,
        bridge=unknown,
        tunnel=unknown,
        motorway=unknown,
        roundabout=unknown,
        land=network.parts(),
        limits=np.full((len(network.tails), 3), np.inf),
        passages=np.full((network.junctions, 3), np.inf),
        bans=(),
        walks=network,
        water=Water(),
        lacks=(TURN_BANS, "size limits", "tunnels", "bridges", "water", f"rarer {BARRIERS}"),
        stripped=True,
        before_version_5=True,
    )
