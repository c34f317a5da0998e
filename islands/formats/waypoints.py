"""Places from the waypoints of a GPX file, or the placemarks of a KML file."""

from collections import Counter
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import XMLParser

from islands.errors import refusal, shown
from islands.formats.records import Record, Waypoint, problem_from_waypoints
from islands.formats.source import BLOCK
from islands.formats.spec import ProblemSpec
from islands.formats.text import Text, visible
from islands.problem.description import counted
from islands.problem.limits import MAX_XML_BYTES, MAX_XML_DEPTH, MAX_XML_TAG_BYTES
from islands.problem.problem import Problem

_PLACES = ("wpt", "rtept", "Placemark")
_PROPERTIES = {"name": "name", "desc": "description", "description": "description", "address": "address"}
_LONGEST_SHARED_NAME = 200
_OTHERS = {"trk": "track", "LineString": "line", "Polygon": "area", "Track": "track", "NetworkLink": "link"}


def read_waypoints(text: Text, spec: ProblemSpec) -> Problem:
    found = _parsed(text)
    places, others = found.places, found.others
    if places["rtept"] and "waypoints" in spec.ignore:
        others["waypoint"], places["wpt"] = len(places["wpt"]), []
    if (kind := next((kind for kind in _PLACES if places[kind]), None)) is None:
        held = " and ".join(counted(count, other) for other, count in others.items())
        raise refusal(text.name, f"it holds {held or 'nothing'}, but no waypoints or points to visit")
    if kind == "rtept" and len(places[kind]) > 1 and places[kind][0][1:] == places[kind][-1][1:]:
        places[kind].pop()  # a round trip's return to its start
    if more := {place[2:] for place in places["rtept"]}.difference(place[2:] for place in places[kind]):
        others["route point"] = len(more)
    unit = "placemark" if kind == "Placemark" else "waypoint"
    return problem_from_waypoints(places[kind], others, text, unit, spec, is_flat=False)


class _Places:
    """The target of an XML parser, which keeps only the places."""

    def __init__(self, name: str) -> None:
        self.places: dict[str, list[Waypoint]] = {kind: [] for kind in _PLACES}
        self.others, self.events = Counter[str](), 0
        self._name, self._count, self._has_geometry, self._field = name, Counter[str](), False, ""
        self._path, self._text, self._positions = list[str](), list[str](), list[list[str]]()
        self._properties: Record = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, self._text = tag.rpartition("}")[2], []
        self.events += 1
        if not self._path and tag not in ("gpx", "kml"):
            raise refusal(self._name, f"this is {shown(tag)}, but of XML only GPX and KML are read")
        if len(self._path) == MAX_XML_DEPTH:
            raise refusal(self._name, f"its elements are nested past the limit of {MAX_XML_DEPTH}")
        self._path.append(tag)
        if tag in _PLACES:
            self._count[tag] += 1
            self._properties, self._has_geometry = {}, tag != "Placemark"
            self._positions = [[attributes.get("lon", ""), attributes.get("lat", "")]] * self._has_geometry
        elif tag in ("Data", "SimpleData"):
            self._field = attributes.get("name", "")
        elif tag in _OTHERS:
            self.others[_OTHERS[tag]] += 1
            self._has_geometry = True

    def data(self, text: str) -> None:
        self.events += 1
        self._text.append(text)

    def end(self, _: str) -> None:
        tag, text, self._text = self._path.pop(), "".join(self._text).strip(), []
        parent = self._path[-1] if self._path else ""
        if parent in _PLACES and tag in _PROPERTIES:
            self._properties[_PROPERTIES[tag]] = text
        elif (parent, tag) == ("Data", "value") or tag == "SimpleData":
            self._properties[self._field] = text
        elif parent in ("extensions", "TimeSpan") and self._path[-2] in _PLACES:
            self._properties[tag] = text
        elif (parent, tag) == ("Point", "coordinates"):
            self._positions.append([*map(str.strip, text.split(",", 2)), ""][:2])
        elif tag in _PLACES:
            if not (self._positions or self._has_geometry):
                place = f"placemark {self._count[tag]} ({shown(self._properties.get('name', ''))})"
                raise refusal(f"{self._name}, {place}", "it has no coordinates; an address must be geocoded")
            if len(self._positions) > 1:  # a long description must not be copied for each point
                self._properties = {"name": self._properties.get("name", "")[:_LONGEST_SHARED_NAME]}
            self.places[tag] += [(self._count[tag], self._properties, x, y) for x, y in self._positions]
            self._properties = {}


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
                    raise refusal(text.name, f"a tag is past the limit of {MAX_XML_TAG_BYTES >> 20} MiB")
                block = visible(stream.read(BLOCK))
        parser.close()
    except DefusedXmlException:
        raise refusal(text.name, "it has a DOCTYPE, but only GPX and KML are read, never entities") from None
    except ParseError as error:
        raise refusal(text.name, f"not valid XML: {error}") from None
    return found
