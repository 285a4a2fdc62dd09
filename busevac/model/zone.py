"""The area to evacuate."""

from busevac.model.records import Latitude, Longitude, Record

Ring = tuple[tuple[Latitude, Longitude], ...]


class Zone(Record):
    parts: tuple[tuple[Ring, ...], ...]  # each an outline, then its holes
