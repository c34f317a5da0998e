"""Places from the waypoints of a GPX file, or the placemarks of a KML file."""

from dataclasses import replace
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from islands.errors import InputError
from islands.formats.records import Record, Waypoint, problem_from_waypoints
from islands.formats.source import BLOCK
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text, shown, visible
from islands.problem.description import counted
from islands.problem.limits import MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_TAG_BYTES
from islands.problem.problem import Problem

_PLACES = ("wpt", "rtept", "Placemark")
_PROPERTIES = {"name": "name", "desc": "description", "description": "description", "address": "address"}
_LONGEST_SHARED_NAME = 200
_OTHERS = {"trk": "track", "LineString": "line", "Polygon": "area", "Track": "track", "NetworkLink": "link"}


def read_waypoints(text: Text, spec: ProblemSpec) -> Problem:
    found = _parsed(text)
    kind = next((kind for kind in _PLACES if found.places[kind]), None)
    if kind is None:
        held = " and ".join(counted(count, other) for other, count in found.others.items())
        raise InputError(f"{text.name}: it holds {held or 'nothing'}, but no waypoints or points to visit")
    places, notes = found.places[kind], [f"{counted(n, other)} skipped" for other, n in found.others.items()]
    if kind == "rtept" and len(places) > 1 and places[0][1:] == places[-1][1:]:
        places.pop()  # a round trip's return to its start
    problem = problem_from_waypoints(places, text, "placemark" if kind == "Placemark" else "waypoint", spec)
    warnings = []
    if kind == "wpt" and (more := {p[2:] for p in found.places["rtept"]} - {p[2:] for p in places}):
        warnings.append(
            f"{text.name}: only its waypoints are visited, and not {counted(len(more), 'route point')}"
        )
    if found.others.get("area"):
        warnings.append(f"{text.name}: its areas are not visited; if one is a place, give it as a point")
    return replace(problem, notes=(*problem.notes, *notes), warnings=(*warnings, *problem.warnings))


class _Places:
    """The target of an XML parser, which keeps only the places."""

    def __init__(self, name: str) -> None:
        self.places: dict[str, list[Waypoint]] = {kind: [] for kind in _PLACES}
        self.others: dict[str, int] = {}
        self.events = 0
        self._name, self._count = name, dict.fromkeys(_PLACES, 0)
        self._path: list[str] = []
        self._text: list[str] = []
        self._properties: Record = {}
        self._positions: list[list[str]] = []
        self._has_geometry = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._text = tag.rpartition("}")[2], []
        self.events += 1
        if not self._path and tag not in ("gpx", "kml"):
            raise InputError(f"{self._name}: this is {shown(tag)}, but of XML only GPX and KML are read")
        if len(self._path) == MAX_XML_DEPTH:
            raise InputError(f"{self._name}: its elements are nested past the limit of {MAX_XML_DEPTH}")
        self._path.append(tag)
        if tag in _PLACES:
            self._count[tag] += 1
            self._properties, self._has_geometry = {}, tag != "Placemark"
            self._positions = [[attributes.get("lon", ""), attributes.get("lat", "")]] * self._has_geometry
        elif tag in _OTHERS:
            self.others[_OTHERS[tag]] = self.others.get(_OTHERS[tag], 0) + 1
            self._has_geometry = True

    def data(self, text: str) -> None:
        self.events += 1
        self._text.append(text)

    def end(self, _: str) -> None:
        tag, text, self._text = self._path.pop(), "".join(self._text).strip(), []
        parent = self._path[-1] if self._path else ""
        if parent in _PLACES and tag in _PROPERTIES:
            self._properties[_PROPERTIES[tag]] = text
        elif (parent, tag) == ("Point", "coordinates"):
            self._positions.append([*map(str.strip, text.split(",", 2)), ""][:2])
        elif tag in _PLACES:
            if not (self._positions or self._has_geometry):
                place = (
                    f"{self._name}, placemark {self._count[tag]} ({shown(self._properties.get('name', ''))})"
                )
                raise InputError(f"{place}: it has no coordinates; an address must be geocoded first")
            if len(self._positions) > 1:  # a long description must not be copied for each point
                self._properties = {"name": self._properties.get("name", "")[:_LONGEST_SHARED_NAME]}
            self.places[tag] += [
                (self._count[tag], self._properties, east, north) for east, north in self._positions
            ]


def _parsed(text: Text) -> _Places:
    text.check_length(MAX_XML_BYTES)
    found = _Places(text.name)
    parser, unparsed = XMLParser(target=found, encoding="utf-8", forbid_dtd=True), 0
    try:
        with text.open() as stream:
            block = visible(stream.read(BLOCK)).lstrip()
            while block:
                before = found.events
                parser.feed(block.encode(errors="replace"))
                # The parser starts a tag afresh with each block, so a long one takes quadratic time.
                if (unparsed := unparsed + BLOCK if found.events == before else 0) > MAX_XML_TAG_BYTES:
                    raise InputError(
                        f"{text.name}: a tag is longer than the limit of {MAX_XML_TAG_BYTES >> 20} MiB"
                    )
                block = visible(stream.read(BLOCK))
        parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{text.name}: it has a DOCTYPE, but only GPX and KML are read, and never entities"
        ) from None
    except ParseError as error:
        raise InputError(f"{text.name}: not valid XML: {error}") from None
    return found
