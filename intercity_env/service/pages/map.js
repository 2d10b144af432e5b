// The console's map: cities, roads, vans, and the places of a booking or of a van's stops.

import { button, byId, html, show, svg } from "./dom.js";
import { sheetAround } from "./projection.js";
import { Viewport } from "./viewport.js";
import { count, stateName } from "./words.js";

// A click on a city that is drawn smaller than this zooms in, as it could not mean one door.
const CLOSE_ENOUGH_PX = 70;
const SMALLEST_TARGET_PX = 22;
const AT_DEPOT_KM = 0.05;
const NUMBER_PX = [36, 11]; // the room that a van's number needs, to the right and up or down

export class CityMap {
  #sheet;
  #cities;
  #outline;
  #view;
  #shown = { vans: [], troubled: new Set(), chosen: null, stops: [], pins: [] };

  constructor(network, { onPlace, onVan }) {
    const sheet = (this.#sheet = sheetAround(network.cities[0]));
    this.#cities = network.cities.map((city) => ({ ...city, point: sheet.point(city), standing: html("i", {}) }));
    const paths = network.lines.map((line) => line.path);
    this.#outline = [...this.#cities.flatMap(corners), ...paths.flat().map(this.#pointOf)];
    byId("lines").setAttribute("d", this.#drawing(paths));
    byId("credit").hidden = !network.credit;
    byId("credit").textContent = network.credit;

    const onClick = (point, target) => {
      const city = this.#cityNear(point);
      const isTiny = city && city.radius_km * this.#view.scale < CLOSE_ENOUGH_PX;
      if (isTiny) this.#view.frame(corners(city));
      else if (target.dataset.van) onVan(Number(target.dataset.van));
      else onPlace(sheet.place(point), city?.name);
    };
    this.#view = new Viewport(byId("map"), { onChange: () => this.#draw(), onClick });
    const cityButton = (city) => button([html("span", {}, city.name), city.standing], () => this.#view.frame(corners(city)));
    show(byId("views"), button([html("span", {}, "All"), html("i", {}, "standing")], () => this.showAll()), this.#cities.map(cityButton));
    byId("zoom-in").onclick = () => this.#view.zoom(1.6);
    byId("zoom-out").onclick = () => this.#view.zoom(1 / 1.6);
    this.showAll();
  }

  showAll() {
    this.#view.frame(this.#outline);
  }

  showStreets(pieces) {
    byId("streets").setAttribute("d", this.#drawing(pieces.map((ends) => [ends.slice(0, 2), ends.slice(2)])));
  }

  update(changes) {
    Object.assign(this.#shown, changes);
    this.#draw();
  }

  #pointOf = ([latitude, longitude]) => this.#sheet.point({ latitude, longitude });

  #drawing(paths) {
    const written = (place) => this.#pointOf(place).map((km) => km.toFixed(3));
    return paths.map((path) => `M${path.map(written).join(" ")}`).join("");
  }

  #cityNear(point) {
    const reach = (city) => Math.max(city.radius_km, SMALLEST_TARGET_PX / this.#view.scale);
    const near = this.#cities.filter((city) => apart(city.point, point) <= reach(city));
    return near.sort((a, b) => apart(a.point, point) - apart(b.point, point))[0];
  }

  #draw() {
    const { toPixel, scale, size } = this.#view;
    const { vans, troubled, chosen, stops, pins } = this.#shown;
    const pixelOf = (place) => toPixel(this.#sheet.point(place));
    const at = (place) => `translate(${pixelOf(place).map((px) => px.toFixed(1))})`;
    byId("sheet").setAttribute("transform", `translate(${toPixel([0, 0])}) scale(${scale})`);

    // The vans at a depot would hide each other, so they are counted beside the city's name.
    const depotOf = (van) =>
      van.state === "standing" &&
      this.#cities.find((city) => apart(city.point, this.#sheet.point(van)) < AT_DEPOT_KM);
    const depots = vans.map(depotOf);
    const isDrawn = (van, index) => van.id === chosen || (van.state !== "off_duty" && !depots[index]);

    const area = (city) => {
      const ry = city.radius_km * scale;
      const rx = ry * this.#sheet.stretch(city);
      const depot = svg("rect", { x: -3, y: -3, width: 6, height: 6 });
      return svg("g", { transform: at(city), "data-city": city.name }, svg("ellipse", { rx, ry }), depot);
    };
    const name = (city) => svg("text", { transform: at(city), y: city.radius_km * scale + 14 }, city.name);
    for (const city of this.#cities) city.standing.textContent = depots.filter((depot) => depot === city).length;

    const drawn = vans.filter(isDrawn).map((van) => ({ van, pixel: pixelOf(van) }));
    const inSight = drawn.filter(({ pixel }) => pixel.every((px, axis) => px > 0 && px < size[axis]));
    const hasRoomForNumber = (own) =>
      inSight.every(({ pixel: [x, y] }) => x <= own[0] || x - own[0] > NUMBER_PX[0] || Math.abs(y - own[1]) > NUMBER_PX[1]);
    // Those that matter most are drawn last, on top.
    const weight = ({ van }) => 2 * (van.id === chosen) + troubled.has(van.id);
    const isClose = this.#cities.some((city) => city.radius_km * scale >= CLOSE_ENOUGH_PX);
    const dot = ({ van, pixel }) => {
      const looks = [van.passengers ? "loaded" : "empty", van.state, troubled.has(van.id) && "troubled"];
      const title = `Van ${van.id}: ${stateName(van.state)}, ${count(van.passengers, "passenger")}`;
      const isChosen = van.id === chosen;
      return svg(
        "g",
        { transform: at(van), class: [...looks, isChosen && "chosen"].filter(Boolean).join(" ") },
        svg("circle", { r: isChosen ? 7 : isClose ? 5.5 : 3.8, "data-van": van.id }, svg("title", {}, title)),
        (isChosen || (isClose && hasRoomForNumber(pixel))) && svg("text", { x: 9, y: 4 }, van.id),
      );
    };
    const pin = ({ place, label, kind }) =>
      svg("g", { transform: at(place), class: kind }, svg("circle", { r: 9 }), svg("text", { y: 4 }, label));
    const route = [...vans.filter((van) => van.id === chosen), ...stops];

    show(byId("cities"), this.#cities.map(area));
    show(byId("names"), this.#cities.map(name));
    show(byId("dots"), inSight.sort((a, b) => weight(a) - weight(b)).map(dot));
    show(
      byId("route"),
      svg("polyline", { points: route.map(pixelOf).join(" ") }),
      stops.map((stop) => svg("circle", { transform: at(stop), r: 4, class: stop.kind })),
    );
    show(byId("pins"), pins.map(pin));
    show(byId("scale"), scaleBar(scale, size[0]));
  }
}

const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

const corners = ({ point, radius_km }) =>
  [-radius_km, radius_km].map((shift) => point.map((km) => km + shift));

function scaleBar(scale, widthPx) {
  const most = Math.max(widthPx / 6, 20) / scale;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1].find((step) => step * power <= most) * power;
  return html("span", { style: { width: `${km * scale}px` } }, km < 1 ? `${Math.round(1000 * km)} m` : `${km} km`);
}
