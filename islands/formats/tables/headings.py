"""Recognise the usual column headings, in several languages."""

import re
import unicodedata
from collections.abc import Sequence

_ROLES = {
    "latitude": "lat latitude latitud latitudine lattitude breite breitengrad breedtegraad широта 纬度 緯度",
    "longitude": "lon lng long longitude longitud longitudine longtitude lange laenge langengrad laengengrad "
    "lengtegraad долгота 经度 経度",
    "x": "x xcoord xcoordinate coordx xpos posx easting rechtswert",
    "y": "y ycoord ycoordinate coordy ypos posy northing hochwert",
    "z": "z zcoord zcoordinate coordz zpos posz",
    "id": "id identifier",
    "name": "name nom nombre nome naam",
    "note": "note notes comment comments remark remarks description info type category",
    "label": "label node city town place stop site location station address customer client store shop point "
    "title code key ref no nr number index stadt ort kunde ville ciudad",
}
_WORDS = {role: set(words.split()) for role, words in _ROLES.items()}


def _words(heading: str) -> list[str]:
    """Split a heading into lower-case words without accents or units: `Stop_Lat (°N)` gives stop, lat."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", heading[:200])
    bare = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)).casefold()
    return re.findall(r"[^\W_]+", "".join(letter for letter in bare if not unicodedata.combining(letter)))


def exactly(role: str, headings: Sequence[str]) -> list[int]:
    """Return the columns whose whole heading is a usual name for `role`."""
    return [column for column, heading in enumerate(headings) if "".join(_words(heading)) in _WORDS[role]]


def columns_for(role: str, headings: Sequence[str]) -> list[int]:
    """Return the columns headed by a usual name for `role`, or else those whose heading contains one."""
    loose = (column for column, heading in enumerate(headings) if _WORDS[role].intersection(_words(heading)))
    return exactly(role, headings) or list(loose)


def pairs_named(headings: Sequence[str]) -> list[tuple[str, str]]:
    """Return the coordinate pairs, such as ("x", "y"), for which each coordinate has its own column."""
    pairs = [("latitude", "longitude"), ("x", "y")]
    found = {role: set(columns_for(role, headings)) for pair in pairs for role in pair}
    return [(a, b) for a, b in pairs if found[a] - found[b] and found[b] - found[a]]
