// A row for each van's day, and a bar for each of its trips.

import { button, byId, html, show } from "./dom.js";
import { HOUR, MINUTE, clockOf, span, wallTime } from "./time.js";
import { count, journey, stateName } from "./words.js";

const COLOURS = 8; // as many as console.css has
const NEAR_HOURS = { before: 1, after: 6 };

export class Timeline {
  #colours;
  #onVan;
  #shown;
  #drawn = new Map(); // by van: a row, and all that it was drawn from

  constructor(network, onVan) {
    this.#onVan = onVan;
    this.#colours = new Map(network.cities.map(({ name }, n) => [name, `city-${n % COLOURS}`]));
    byId("home").append(...network.cities.map(({ name }) => html("option", { value: name }, `From ${name}`)));
    byId("van-filters").oninput = () => this.#shown && this.#draw();
  }

  update(shown) {
    const isNewChoice = shown.chosen !== this.#shown?.chosen;
    this.#shown = shown;
    this.#draw();
    if (isNewChoice) byId("rows").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
  }

  #draw() {
    const { day, troubled, chosen } = this.#shown;
    const [from, to] = hoursShown(day);
    const share = (instant) => (100 * (instant - from)) / (to - from);
    const now = Date.parse(day.now);
    const isLive = byId("span").value === "near" && from <= now && now < to;
    const onShift = isLive ? [now, now + HOUR] : [from, to];
    const vans = day.vans.filter((van) => van.id === chosen || isWanted(van, troubled, ...onShift));
    byId("van-count").textContent = `${vans.length} of ${day.vans.length}`;

    const atRisk = new Set(day.at_risk.map((risk) => risk.booking));
    const rows = vans.map((van) => {
      const risky = van.trips.map((trip) => trip.bookings.some((id) => atRisk.has(id)));
      const marks = { isChosen: van.id === chosen, isTroubled: troubled.has(van.id), risky };
      const source = JSON.stringify([van.state, van.shift_start, van.trips, marks, from, to]);
      if (this.#drawn.get(van.id)?.source !== source) {
        this.#drawn.set(van.id, { source, row: this.#row(van, marks, share) });
      }
      return this.#drawn.get(van.id).row;
    });
    const kept = new Set(rows);
    for (const row of [...byId("rows").children]) if (!kept.has(row)) row.remove();
    rows.forEach((row, index) => row.isConnected || byId("rows").insertBefore(row, byId("rows").children[index]));

    const hours = [];
    for (let at = from; at < to; at += 15 * MINUTE) if (wallTime(at).endsWith(":00")) hours.push(at);
    const left = (instant) => ({ left: `${share(instant)}%` });
    const labelled = hours.filter((_, index) => hours.length <= 12 || index % 2 === 0);
    show(byId("hours"), labelled.map((at) => html("span", { style: left(at) }, clockOf(wallTime(at)))));
    show(byId("rules"), hours.map((at) => html("i", { style: left(at) })));
    show(byId("now"), from <= now && now <= to && html("i", { style: left(now) }));
  }

  #row(van, { isChosen, isTroubled, risky }, share) {
    const bar = (start, end, attributes, text) => {
      const [left, right] = [start, end].map((time) => Math.min(Math.max(share(Date.parse(time)), 0), 100));
      const style = { left: `${left}%`, width: `${right - left}%` };
      return right > left && html("span", { ...attributes, style }, text);
    };
    const trips = van.trips.map((trip, index) => {
      const looks = [trip.state, trip.passengers ? this.#colours.get(trip.destination) : "empty"];
      const load = trip.passengers ? count(trip.passengers, "passenger") : "empty";
      const title = `${span(trip.start, trip.end)} ${journey(trip)}, ${load}, ${stateName(trip.state)}`;
      const attributes = { class: `trip ${looks.join(" ")}${risky[index] ? " risky" : ""}`, title };
      return bar(trip.start, trip.end, attributes, `${trip.passengers || ""} → ${trip.destination}`);
    });
    const looks = ["row", van.state, isChosen && "chosen", isTroubled && "troubled"];
    const note = van.state === "out_of_service" ? "out of service" : van.home;
    return html(
      "div",
      { class: looks.filter(Boolean).join(" "), "data-van": van.id, onclick: () => this.#onVan(van.id) },
      button([html("b", {}, van.id), note], null, { "aria-label": `Van ${van.id}` }),
      html("div", { class: "track" }, bar(van.shift_start, van.shift_end, { class: "shift" }), trips),
    );
  }
}

// The near view moves on by whole hours, so that bars do not creep away under the pointer.
function hoursShown(day) {
  const [now, start, end] = [day.now, day.start, day.end].map(Date.parse);
  const lastTrip = Math.max(end, ...day.vans.map((van) => Date.parse(van.trips.at(-1)?.end ?? day.end)));
  const [first, last] = [Math.floor(start / HOUR) * HOUR, Math.ceil(lastTrip / HOUR) * HOUR];
  if (byId("span").value === "day" || now < start - HOUR || now > last) return [first, last];
  const hour = Math.floor(now / HOUR);
  return [(hour - NEAR_HOURS.before) * HOUR, (hour + NEAR_HOURS.after) * HOUR];
}

function isWanted(van, troubled, from, to) {
  const [number, home, which] = ["van-number", "home", "which"].map((id) => byId(id).value.trim());
  if (number) return String(van.id) === number;
  if (home && van.home !== home) return false;
  if (which === "troubled") return troubled.has(van.id) || van.state === "out_of_service";
  if (which === "standing") return van.state === "standing";
  const ends = Math.max(Date.parse(van.shift_end), Date.parse(van.trips.at(-1)?.end ?? van.shift_end));
  return (Date.parse(van.shift_start) < to || van.trips.length > 0) && ends > from;
}
