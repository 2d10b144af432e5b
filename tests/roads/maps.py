"""Small OpenStreetMap files, drawn in km on the plane around ORIGIN."""

from xml.sax.saxutils import quoteattr

import numpy as np

from intercity_env.scenario.projection import to_degrees
from intercity_env.scenario.settings import MapSettings

ORIGIN = MapSettings(latitude=47.0, longitude=9.0)


def degrees(x, y):
    return to_degrees(np.array([[x, y]], dtype=float), ORIGIN)[0].round(7).tolist()


class Map:
    """Ways that share a point are joined there."""

    def __init__(self):
        self.nodes, self.ways, self.relations, self.node_tags = {}, [], [], {}

    def way(self, *points, **tags):
        nodes = [self.nodes.setdefault(point, len(self.nodes) + 1) for point in points]
        self.ways.append((nodes, {"highway": "residential"} | tags))
        return len(self.ways)

    def grid(self, x, y, half=0.4, step=0.2):
        offsets = np.arange(-half, half + step / 2, step).tolist()
        for a in offsets:
            self.way(*((round(x + a, 6), round(y + b, 6)) for b in offsets))
            self.way(*((round(x + b, 6), round(y + a, 6)) for b in offsets))

    def restrict(self, start, point, end, **tags):
        members = [("way", start, "from"), ("node", self.nodes[point], "via"), ("way", end, "to")]
        self.relations.append((members, {"type": "restriction"} | tags))

    def write(self, path, without=()):
        """As XML, or converted if `path` names another format."""
        rows = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
        for point, number in self.nodes.items():
            if point not in without:
                tags = _tags(self.node_tags.get(point, {}))
                rows.append(
                    '<node id="{}" lat="{}" lon="{}">{}</node>'.format(
                        number, *degrees(*point), tags
                    )
                )
        for number, (nodes, tags) in enumerate(self.ways, start=1):
            refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
            rows.append(f'<way id="{number}">{refs}{_tags(tags)}</way>')
        for number, (members, tags) in enumerate(self.relations, start=1):
            listed = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*m) for m in members)
            rows.append(f'<relation id="{number}">{listed}{_tags(tags)}</relation>')
        text = "\n".join([*rows, "</osm>", ""])
        if path.suffix == ".osm":
            path.write_text(text, "utf-8")
        else:
            import osmium

            with osmium.SimpleWriter(str(path), overwrite=True) as writer:
                osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text.encode(), "osm")), writer)
        return path


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def valley():
    """West at x = 0 and East at 10, joined by a bent road of 2 x 5.6 km, and an island by ferry."""
    drawn = Map()
    for x, y in ((0, 0), (10, 0), (10, -6)):
        drawn.grid(x, y)
    drawn.way((0.4, 0), (5, 3.2), (9.6, 0), highway="primary")
    drawn.way((10, -0.4), (10, -5.6), highway="", route="ferry")
    return drawn


def write_towns(path, **towns):
    towns = towns or {"West": degrees(0, 0), "East": degrees(10, 0)}
    rows = [f"{name},{latitude},{longitude},0.6" for name, (latitude, longitude) in towns.items()]
    path.write_text("\n".join(["name,latitude,longitude,radius_km", *rows, ""]), "utf-8")
    return path
