"""Recognise the usual column headings, in several languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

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
    "stops": "stops nodes osmid places cities towns ids names visit to",
    "address": "address street postcode postal zip zipcode adresse strasse direccion town city",
    "position": "coordinates coordinate coords coord position pos location point gps geo geolocation "
    "geopoint geometry geom wkt koordinaten coordonnees coordenadas latlon latlng latlong lonlat lnglat "
    "longlat xy",
    "about a stop": "demand service opening closing earliest latest",
    "from": "from source origin src tail von de desde origen origem origine depart van fromnode fromid",
    "to": "to target destination dest dst head nach a hasta destino destinazione arrivee naar tonode toid",
    "cost": "cost costs distance dist length len km kilometres kilometers miles mi metres meters weight time "
    "duration minutes min mins seconds hours price entfernung distanz distancia distanza afstand dauer zeit "
    "mesafe costo coste kosten cout duree tiempo tempo",
    "duration": "time duration minutes min mins seconds hours dauer zeit",
    "distance": "distance dist length len km kilometres kilometers miles mi metres meters",
    "not a cost": "lanes speed maxspeed limit passengers capacity flow traffic age year no nr number key",
    "one way": "oneway isoneway directed isdirected einbahn einbahnstrasse sensunique",
    "two way": "twoway istwoway bidirectional isbidirectional bothways undirected",
    "way back": "reversecost returncost costback",
    "not a machine": "due deadline date priority by dj dd rj liefertermin termin frist "
    "entrega livraison echeance no nr number",
    "beside a job's attribute": "time day days hour hours min minutes at of delivery ship order job start "
    "customer client fecha de",
    "perhaps a machine": "weight quantity qty amount cost price value penalty profit release arrival",
}
# These count only where no usual name does, since some have other meanings too.
_RARER = {
    "latitude": "enlem lintang leveysaste breddgrad breddegrad szerokoscgeograficzna zemepisnasirka "
    "foldrajziszelesseg latd latdd latdeg gpslat 위도 vido γεωγραφικοπλατοσ خطالعرض широта",
    "longitude": "boylam bujur pituusaste langdgrad lengdegrad længdegrad długoscgeograficzna zemepisnadelka "
    "foldrajzihosszusag lond longd londd londeg gpslon 경도 kinhđo γεωγραφικομηκοσ خطالطول довгота",
    "x": "east e ost utme utmx",
    "y": "north n nord utmn utmy",
}
_TOTAL = re.compile(
    r"(?:\w+ )*(?:sub)?totals?|total (?:general|geral|time|times|distance|cost|km|minutes)|sums?|average|avg|"
    r"mean|totale|totaal|eindtotaal|toplam|suma|somme|summe|gesamt|gesamtergebnis|mittelwert|durchschnitt|"
    r"moyenne|promedio|gemiddelde|итого|всего|合計|合计|总计"
)
# These may also be the name of a customer, a shop or a machine.
_SUMMARY = re.compile(r"(?:sub)?total .*|all|count|min|max|minimum|maximum|median|media|anzahl")


@lru_cache(maxsize=1 << 16)
def words(heading: str) -> tuple[str, ...]:
    """Split a heading into lower-case words without accents or units: `Stop_Lat (°N)` gives stop, lat."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", heading[:200])
    bare = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)).casefold()
    return tuple(
        re.findall(r"[^\W_]+", "".join(letter for letter in bare if not unicodedata.combining(letter)))
    )


_WORDS = {role: set(names.split()) for role, names in _ROLES.items()}
_RARER_WORDS = {role: set(words(f"{names} {_ROLES[role]}")) for role, names in _RARER.items()}


def exactly(role: str, headings: Sequence[str]) -> list[int]:
    """Return the columns whose whole heading is a usual name for `role`."""
    return [column for column, heading in enumerate(headings) if "".join(words(heading)) in _WORDS[role]]


def columns_for(role: str, headings: Sequence[str]) -> list[int]:
    """Return the columns headed by a usual name for `role`, or else those whose heading contains one."""
    return exactly(role, headings) or [c for c, heading in enumerate(headings) if mentions(heading, role)]


def mentions(heading: str, *roles: str) -> bool:
    return any(not _WORDS[role].isdisjoint(words(heading)) for role in roles)


def is_made_of(heading: str, *roles: str) -> bool:
    """Return whether every word of the heading is a usual name for one of the roles."""
    return bool(words(heading)) and all(
        any(word in _WORDS[role] for role in roles) for word in words(heading)
    )


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(" ".join(words(label))) is not None


def is_summary(label: str) -> bool:
    """Return whether the label could be a total's. Only its numbers can show that it is."""
    return is_total(label) or _SUMMARY.fullmatch(" ".join(words(label))) is not None


def coordinate_columns(headings: Sequence[str]) -> dict[str, list[int]]:
    """Return the columns for each of latitude and longitude, or x and y, or both pairs if both are there."""
    if found := usual_coordinate_columns(headings):
        return found
    joined = ["".join(words(heading)) for heading in headings]
    rarer = {
        role: [c for c, name in enumerate(joined) if name in names] for role, names in _RARER_WORDS.items()
    }
    return {} if {"south", "west"} & set(joined) else _whole_pairs(rarer)  # or they are sales regions


def usual_coordinate_columns(headings: Sequence[str]) -> dict[str, list[int]]:
    return _whole_pairs({role: columns_for(role, headings) for role in _RARER})


def _whole_pairs(found: dict[str, list[int]]) -> dict[str, list[int]]:
    pairs = [("latitude", "longitude"), ("x", "y")]
    whole = [(a, b) for a, b in pairs if set(found[a]) - set(found[b]) and set(found[b]) - set(found[a])]
    return {role: found[role] for pair in whole for role in pair}


def end_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns that are headed from and to, or the like."""
    names = ["" if mentions(name, "latitude", "longitude", "x", "y", "cost") else name for name in headings]
    # In a longer heading, these short words are no more than articles.
    names = [" ".join(w for w in words(n) if w not in ("a", "de")) if len(words(n)) > 1 else n for n in names]
    tails, heads = columns_for("from", names), columns_for("to", names)
    tails, heads = [c for c in tails if c not in heads], [c for c in heads if c not in tails]
    return (tails[0], heads[0]) if tails and heads else None
