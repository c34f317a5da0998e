"""Recognise the usual column headings, in several languages. They only propose roles."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from islands.formats.spec import UNITS
from islands.problem.times import PER_HOUR

_NAMES = {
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
    "from": "from source origin src tail von de desde origen origem origine depart van fromnode fromid",
    "to": "to target destination dest dst head nach a hasta destino destinazione arrivee naar tonode toid",
    "duration": "time duration minutes min mins seconds hours dauer zeit duree tiempo tempo",
    "distance": "distance dist length len km kilometres kilometers miles mi metres meters entfernung distanz "
    "distancia distanza afstand mesafe",
    "cost": "cost costs weight price costo coste kosten cout",
    "not a cost": "lanes speed maxspeed limit passengers capacity flow traffic age year no nr number key",
    "one-way": "oneway isoneway directed isdirected einbahn einbahnstrasse sensunique",
    "two-way": "twoway istwoway bidirectional isbidirectional bothways undirected",
    "reverse-cost": "reversecost returncost costback",
    "earlier": "first earlier predecessor predecessors pred prerequisite prerequisites depends requires "
    "pickup pick collect collection from source origin previous vorganger abholung",
    "later": "second later then successor successors succ next delivery deliver dropoff drop to target "
    "destination blocks precedes nachfolger zustellung",
    "time": "time times hh ss hhmm zeit uhrzeit heure hora arrival arrive ankunft eta",
    "window": "window windows tw timewindow slot timeslot appointment zeitfenster creneau ventana "
    "tijdvenster offnungszeiten",
    "filler": "at of in on per de d 1 est estimated available delivery deliver pickup pick up dropoff drop "
    "off visit customer stop business",
    "due": "due deadline dj dd rj liefertermin termin frist echeance release arrival ready",
    "amount": "weight quantity qty amount cost price value penalty profit priority demand date no nr number",
}
# These count only where no usual name does, since some have other meanings too.
_RARER = {
    "latitude": "enlem lintang leveysaste breddgrad breddegrad szerokoscgeograficzna zemepisnasirka "
    "foldrajziszelesseg latd latdd latdeg gpslat 위도 vido γεωγραφικοπλατοσ خطالعرض",
    "longitude": "boylam bujur pituusaste langdgrad lengdegrad længdegrad długoscgeograficzna zemepisnadelka "
    "foldrajzihosszusag lond longd londd londeg gpslon 경도 kinhđo γεωγραφικομηκοσ خطالطول довгота",
    "x": "east e ost utme utmx",
    "y": "north n nord utmn utmy",
}
# For each role of time: the words that mean nothing else, those that usually mean it, and those that may.
_TIMES = {
    "earliest": "earliest earliesttime notbefore noearlierthan readytime twmin fruhestens fruehestens "
    "fruheste frueheste | open opens opening opentime ready readyby release early mintime offnet oeffnet "
    "ouverture apertura | start starts starttime begin from after von ab debut desde inicio van",
    "latest": "latest latesttime notafter nolaterthan duetime twmax spatestens spaetestens spateste "
    "spaeteste | close closes closing closetime due dueby duedate deadline late maxtime schliesst fermeture "
    "cierre | end ends endtime finish to until till before by bis fin hasta tot",
    "service": "servicetime serviceduration servicezeit standzeit dwell dwelltime | service unload unloading "
    "handling stay site onsite stoptime visittime visitlength timeatstop timeperstop | duration dauer duree",
    "date": " | date day datum fecha servicedate | ",
}
CERTAIN, USUAL, POSSIBLE = range(3)
_TOTAL = re.compile(
    r"(?:\w+ )*(?:sub)?totals?|total (?:general|geral|time|times|distance|cost|km|minutes)|sums?|average|avg|"
    r"mean|totale|totaal|eindtotaal|toplam|suma|somme|summe|gesamt|gesamtergebnis|mittelwert|durchschnitt|"
    r"moyenne|promedio|gemiddelde|итого|всего|合計|合计|总计"
)
# These may also be the name of a customer, a shop or a machine.
_SUMMARY = re.compile(r"(?:sub)?total .*|all|count|min|max|minimum|maximum|median|media|anzahl")
_LENGTHS = "km", "kilometres", "kilometers", "mi", "miles", "metres", "meters"
_WITH_MIN = ("tw", "min"), ("t", "min"), ("min", "time")  # here `min` is the minimum, not minutes
COSTS = "cost", "distance", "duration"
AXES = "latitude", "longitude", "x", "y"


@lru_cache(maxsize=1 << 16)
def words(heading: str) -> tuple[str, ...]:
    """Split a heading into lower-case words without accents or units: `Stop_Lat (°N)` gives stop, lat."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", unicodedata.normalize("NFKD", heading[:200]))
    bare = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold()
    return tuple(re.findall(r"\d+|[^\W\d_]+", "".join(c for c in bare if not unicodedata.combining(c))))


_WORDS = {kind: set(names.split()) for kind, names in _NAMES.items()}
_TIERS = [(doubt, role, tier) for role in _TIMES for doubt, tier in enumerate(_TIMES[role].split("|"))]
_TIME_WORDS = {word: (doubt, role) for doubt, role, tier in _TIERS for word in tier.split()}
_UNITS = {word: unit for word, unit in UNITS.items() if unit in PER_HOUR and word != "day"}
_SAY_NO_ROLE = _UNITS.keys() | _WORDS["time"] | _WORDS["filler"]
_OF_COMPOUNDS = tuple(word for word in _WORDS["time"] | _WORDS["duration"] if len(word) > 3)
_RARER_WORDS = {axis: set(words(f"{names} {_NAMES[axis]}")) for axis, names in _RARER.items()}


def is_exactly(heading: str, *kinds: str) -> bool:
    return any("".join(words(heading)) in _WORDS[kind] for kind in kinds)


def mentions(heading: str, *kinds: str) -> bool:
    return any(not _WORDS[kind].isdisjoint(words(heading)) for kind in kinds)


def is_made_of(heading: str, *kinds: str) -> bool:
    return bool(words(heading)) and all(any(w in _WORDS[kind] for kind in kinds) for w in words(heading))


def headed(kind: str, headings: Sequence[str]) -> list[int]:
    """Return the columns headed by a usual name of this kind, or else those whose heading contains one."""
    names = _WORDS[kind]
    found = [c for c, heading in enumerate(map(words, headings)) if "".join(heading) in names]
    return found or [c for c, heading in enumerate(map(words, headings)) if not names.isdisjoint(heading)]


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(" ".join(words(label))) is not None


def is_summary(label: str) -> bool:
    """Return whether the label could be a total's."""
    return is_total(label) or _SUMMARY.fullmatch(" ".join(words(label))) is not None


def coordinate_columns(headings: Sequence[str], with_rarer: bool = True) -> dict[str, list[int]]:
    """Return the columns for each of latitude and longitude, or x and y, or both pairs if both are there."""
    found = _whole_pairs({axis: headed(axis, headings) for axis in AXES})
    joined = ["".join(words(heading)) for heading in headings] if with_rarer and not found else []
    if not joined or {"south", "west"} & set(joined):  # then east and north are sales regions
        return found
    return _whole_pairs({a: [c for c, name in enumerate(joined) if name in _RARER_WORDS[a]] for a in AXES})


def _whole_pairs(found: dict[str, list[int]]) -> dict[str, list[int]]:
    whole = [(a, b) for a, b in (AXES[:2], AXES[2:]) if found[a] and found[b] and found[a] != found[b]]
    return {axis: found[axis] for pair in whole for axis in pair}


def end_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """Return the columns that are headed from and to, or the like."""
    names = ["" if mentions(name, *AXES, *COSTS) else name for name in headings]
    # In a longer heading, these short words are no more than articles.
    names = [" ".join(w for w in words(n) if w not in ("a", "de")) if len(words(n)) > 1 else n for n in names]
    tails, heads = headed("from", names), headed("to", names)
    tails, heads = [c for c in tails if c not in heads], [c for c in heads if c not in tails]
    return (tails[0], heads[0]) if tails and heads else None


@lru_cache(maxsize=1 << 12)
def time_heading(heading: str) -> tuple[str, int]:
    """Return the role of time that a heading proposes, if any, and how doubtful that is."""
    rest = [word for word in words(heading) if word not in _SAY_NO_ROLE]
    bare = [word for word in rest if word not in _WORDS["window"]]
    if len(bare) == 2 and bare[0] in ("open", "earliest", "latest"):  # as in "open until" and "latest start"
        bare = bare[1:] if bare[0] == "open" else bare[:1] if bare[1] in ("start", "service") else bare
    for doubt, role in sorted(filter(None, map(_TIME_WORDS.get, map("".join, (bare, words(heading)))))):
        return role, CERTAIN if mentions(heading, "window") else doubt
    if not bare and (rest or mentions(heading, "time") or unit_of(heading)):
        return "window", USUAL if rest else POSSIBLE
    is_nested = re.fullmatch(r"\w+(\.\w+){1,4}", heading)  # in JSON, such as `order.window.start`
    return time_heading(heading.partition(".")[2]) if is_nested else ("", POSSIBLE)


def is_at_a_stop(heading: str) -> bool:
    """Return whether the heading names a stop's window or service. A bare "time" may also be a road's."""
    return time_heading(heading)[1] < POSSIBLE and time_heading(heading)[0] != "date"


def speaks_of_time(heading: str) -> bool:
    """Return whether any word of the heading, or its unit, could be about a window or a service time."""
    telling = (word for word in words(heading) if word != "site")
    is_named = mentions(heading, "time", "duration") or heading.casefold().strip().endswith(_OF_COMPOUNDS)
    return is_named or bool(unit_of(heading)) or any(map(is_at_a_stop, telling))


def unit_of(heading: str, may_be_length: bool = False) -> str:
    """Return the unit that a heading names, as `service (min)` does. A short one must be the last word."""
    every = words(re.sub(r"[()\[\]（）]", " ", heading))
    named = {_UNITS[w] for w in every if w in _UNITS and (w == every[-1] or len(w) > 3) and w != "second"}
    unit = named.pop() if len(named) == 1 and every not in _WITH_MIN else ""
    return unit or next((word for word in every if may_be_length and word in _LENGTHS), "")
