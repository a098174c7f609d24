"""GEXF of any version. A dynamic network is read as all its times at once."""

from typing import Any

from inoculate.io.collector import Collector
from inoculate.io.draft import Draft, Options
from inoculate.io.formats.xml_elements import Element, elements, typed
from inoculate.io.text import Text

_Declared = dict[str, tuple[str, str | None]]  # The title and type for each id.


def read_gexf(text: Text, options: Options) -> Draft:
    found = collect_gexf(text)
    if weights := found.edge_data.get("weight"):  # Gephi leaves out a weight of 1.
        weights[:] = [1.0 if weight is None else weight for weight in weights]
    return found.draft(options)


def collect_gexf(text: Text) -> Collector:
    found, edges = Collector(), []
    declared: dict[str, _Declared] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for element in elements(text, ("attribute", "node", "edge")):
        own = element.attributes
        if element.tag == "attribute":
            owner = "edge" if element.inherited("class") == "edge" else "node"
            title, kind = own.get("title", element.required("id")), own.get("type")
            declared[owner][own["id"]] = ("weight" if own["id"] == "weight" else title), kind
            for default in element.descendants("default"):
                defaults[owner][title] = typed(default.text, kind)
            continue
        data = defaults[element.tag] | _values(element, declared[element.tag])
        if element.tag == "node":
            found.declare(element.required("id"), data, own.get("label"))
        else:
            if "weight" in own:
                data.setdefault("weight", typed(own["weight"], "double"))
            directed = own.get("type", element.inherited("defaultedgetype")) == "directed"
            edges.append((element.required("source"), element.required("target"), data, directed))
    for edge in edges:
        found.edge(*edge)
    return found


def _values(element: Element, declared: _Declared) -> dict[str, Any]:
    """An edge's numbers for several periods add up. Otherwise the last value stands."""
    data: dict[str, Any] = {}
    for child in element.descendants("attvalue"):
        key = child.attributes.get("for") or child.required("id")
        title, kind = declared.get(key, (key, None))
        value = typed(child.attributes.get("value", ""), kind)
        if element.tag == "edge" and {type(value), type(data.get(title))} <= {int, float}:
            value += data[title]
        data[title] = value
    return data
