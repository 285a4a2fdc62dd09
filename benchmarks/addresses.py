"""Retypes the addresses of two street maps as people do, and looks them up: `python -m benchmarks.addresses`.

The addresses and their true places are read by GDAL, and the retyping shares nothing with the finder. It
includes habits that the finder can only ask about, such as a wrong letter or a surname alone.
"""

import random
import re
import sys
import unicodedata
import warnings
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import shapely

from busevac.streets.addresses.placing import find_address
from busevac.streets.network.build import streets_from_extract
from busevac.streets.sources.osm_file import extract_from_osm
from tests.reference import SHARED

SAMPLE = 2000
ON_THE_STREET_M = 60


class Address(NamedTuple):
    street: str
    number: str


class Town:
    def __init__(self, path: Path, crs: int) -> None:
        self.path, self.crs = path, crs
        self.houses: dict[Address, list[shapely.Geometry]] = defaultdict(list)
        self.streets: dict[str, list[shapely.Geometry]] = defaultdict(list)
        self.facts: dict[Address | str, dict[str, str]] = defaultdict(dict)
        for layer in ("points", "multipolygons", "lines"):
            rows = geopandas.read_file(path, layer=layer, on_invalid="ignore").dropna(subset="geometry")
            for row in rows.to_crs(crs).fillna({"other_tags": "", "name": ""}).itertuples():
                tags = dict(re.findall(r'"([^"]+)"=>"([^"]*)"', row.other_tags))
                if layer == "lines":
                    if isinstance(row.highway, str):
                        self.streets[row.name].append(row.geometry)
                        self.facts[row.name] |= tags
                elif "addr:street" in tags and (
                    number := re.match(r"\d+ ?[A-Za-z]?\b", tags.get("addr:housenumber", ""))
                ):
                    address = Address(tags["addr:street"], number[0].replace(" ", "").upper())
                    self.houses[address].append(row.geometry.centroid)
                    self.streets[address.street].append(row.geometry.centroid)
                    self.facts[address] |= tags

    def judge(self, typed: dict[Address, str], hidden: set[tuple[str, str]]) -> tuple[np.ndarray, int]:
        """The metres by which each is off (NaN if it was asked about), and how many are on a wrong street."""
        extract = extract_from_osm(self.path.read_bytes(), "pbf")
        for key, (_, tags) in list(extract.addressed.items()):
            if any(
                (tags.get("addr:street"), n) in hidden
                for n in re.findall(r"\d+", tags.get("addr:housenumber", ""))
            ):
                del extract.addressed[key]
        streets, metres, wrong = streets_from_extract(extract, self.path.name), [], 0
        found = [find_address(text, streets) for text in typed.values()]
        positions = np.array([each.spot.position if each.spot else (0, 0) for each in found])
        points = geopandas.points_from_xy(positions[:, 1], positions[:, 0], crs=4326).to_crs(self.crs)
        for (address, text), each, point in zip(typed.items(), found, points, strict=True):
            metres.append(shapely.distance(self.houses[address], point).min() if each.spot else np.nan)
            # Off every street of its name, or on a namesake: no line of that name leads to the house.
            is_wrong = bool(each.spot) and metres[-1] > 30 and not self._joined(address, point)
            wrong += is_wrong
            if "-v" in sys.argv and (is_wrong or not (hidden or metres[-1] <= 30)):
                print(
                    "   ",
                    "WRONG" * is_wrong,
                    repr(text),
                    address,
                    f"{metres[-1]:.0f}",
                    each.doubt,
                    file=sys.stderr,
                )
        return np.array(metres), wrong

    def _joined(self, address: Address, point: shapely.Point) -> bool:
        bands = shapely.union_all(shapely.buffer(self.streets[address.street], ON_THE_STREET_M))
        house = shapely.MultiPoint(self.houses[address])
        return any(band.intersects(point) and band.intersects(house) for band in shapely.get_parts(bands))


def finnish(address: Address, town: Town, dice: random.Random) -> str:
    street, facts = address.street, town.facts[address]
    if dice.random() < 0.08:
        street = town.facts[street].get("name:sv", street)
    if dice.random() < 0.2:
        street = re.sub(
            r"(k)atu$|(t)ie$|(g)atan$|(v)ägen$", lambda end: end[0][0] + dice.choice([".", ".", ""]), street
        )
    flat = dice.choice(
        ["", "", "", " A 7", " B 23", " C", " as. 4", " as 12", ", 3. krs", " A-rappu", " b14"]
    )
    code = facts.get("addr:postcode", "00100")
    place = dice.choice(
        ["", "", "", ", Helsinki", " Helsinki", f", {code} Helsinki", f" {code} HKI", ", Helsingfors"]
    )
    return f"{street}{dice.choice([' '] * 9 + [''])}{_number(address, dice)}{flat}{place}"


def spanish(address: Address, town: Town, dice: random.Random) -> str:
    kind, _, name = address.street.partition(" ")
    short = {
        "Calle": ["C/ ", "C/", "c/ ", "C. ", "Cl ", "CL. ", "", ""],
        "Avenida": ["Av. ", "Avda. ", "Avda ", "Avd. "],
        "Paseo": ["Pº ", "P.º ", "Pso. "],
        "Plaza": ["Pl. ", "Pza. ", "Plza. "],
        "Carretera": ["Ctra. ", "Crta. "],
        "Pasaje": ["Pje. ", "Psje. "],
        "Urbanización": ["Urb. "],
    }
    if kind in short and dice.random() < 0.3:
        name = re.sub(r"^(de la|de los|de las|del|de) ", "", name)
    words = name.split()
    if len(words) > 1 and len(words[0]) > 4 and dice.random() < 0.1:  # a title or a first name
        words[0] = dice.choice([words[0][0], words[0][:3], words[0][0] + words[0][-2:]]) + "."
    elif len(words) > 2 and len(words[0]) > 3 and dice.random() < 0.05:
        words = words[1:]
    street = (dice.choice(short[kind]) if kind in short and dice.random() < 0.7 else f"{kind} ") + " ".join(
        words
    )
    sign = dice.choice([" ", " ", " ", ", ", ", ", " nº ", ", nº", " Nº ", " num. ", " n. "])
    flat = dice.choice(
        ["", "", "", ", 2º B", " 3ºA", ", bajo", " 1º izq.", ", 4-D", ", piso 2 pta 3", ", ático", " 5º dcha"]
    )
    city, code = town.facts[address].get("addr:city", ""), town.facts[address].get("addr:postcode", "35010")
    place = dice.choice(["", "", f", {city}", f" {city}", f", {code} {city}", f" ({city})"]) if city else ""
    return f"{street.strip()}{sign}{_number(address, dice)}{flat}{place}"


def _number(address: Address, dice: random.Random) -> str:
    return re.sub("[A-Z]", lambda letter: dice.choice(["{}", " {}", "-{}"]).format(letter[0]), address.number)


def carelessly(text: str, dice: random.Random) -> str:
    if dice.random() < 0.03 and (
        inner := [found.start() for found in re.finditer(r"(?<=[^\W\d]{2})[^\W\d]{3}", text)]
    ):
        k = dice.choice(inner)  # a letter is lost, doubled, swapped or mistaken
        one, two = text[k : k + 2]
        slips = [two, one + one + two, two + one, dice.choice("aeinorst") + two]
        text = text[:k] + dice.choice(slips) + text[k + 2 :]
    if dice.random() < 0.4:
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return dice.choice([text, text, text.upper(), text.lower()]).replace(" ", dice.choice([" "] * 9 + ["  "]))


def main() -> None:
    warnings.simplefilter("ignore", RuntimeWarning)  # of houses that the file's edge cuts
    print(
        "| Town | Numbers | Addresses | Within 30 m | Median | Asked about | Wrong street |\n|---|---|"
        + "--:|" * 5
    )
    seed = next((int(arg) for arg in sys.argv[1:] if arg.isdecimal()), 0)
    for name, file, crs, retyped in (
        ("Helsinki", "Helsinki.osm.pbf", 32635, finnish),
        ("Las Palmas", "las-palmas.osm.pbf", 32628, spanish),
    ):
        town, dice = Town(SHARED / "streets" / file, crs), random.Random(seed)
        addresses = dice.sample(sorted(town.houses), len(town.houses))
        tenth = addresses[: len(addresses) // 10]
        for numbers, chosen in (("As mapped", addresses[:SAMPLE]), ("Hidden", tenth)):
            typed = {address: carelessly(retyped(address, town, dice), dice) for address in chosen}
            hidden = {(a.street, re.sub(r"\D", "", a.number)) for a in chosen if numbers == "Hidden"}
            metres, wrong = town.judge(typed, hidden)
            median = np.median(np.nan_to_num(metres, nan=np.inf))  # a question counts as the worst
            print(
                f"| {name} | {numbers} | {len(typed):,} | {(metres <= 30).mean():.1%} | {median:.0f} m "
                f"| {np.isnan(metres).mean():.1%} | {wrong} ({wrong / len(typed):.2%}) |",
                flush=True,
            )


if __name__ == "__main__":
    main()
