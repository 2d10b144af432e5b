// The panel about the chosen booking or van. `act` holds what its buttons do.

import { button, html } from "./dom.js";
import { badge } from "./lists.js";
import { clockOf, dateOf, span } from "./time.js";
import { amount, bookingState, count, journey, sentence, task } from "./words.js";

const link = (label, onclick) => button(label, onclick, { class: "link" });

const heading = (title, state, act) =>
  html("h2", {}, html("span", {}, title), badge(state), button("×", act.close, { "aria-label": "Close" }));

function facts(entries) {
  const known = Object.entries(entries).filter(([, value]) => value);
  return html("dl", {}, known.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

export function bookingDetails(booking, risks, act) {
  const { id, van, progress, pickup_at, dropoff_at } = booking;
  const isOpen = booking.status === "confirmed" && ["waiting", "fetching"].includes(progress);
  const window = `${dateOf(booking.pickup_earliest)}, ${span(booking.pickup_earliest, booking.pickup_latest)}`;
  return [
    heading(`Booking ${id}`, bookingState(booking), act),
    risks.filter((risk) => risk.booking === id).map((risk) => html("p", { class: "notice bad" }, sentence(risk.reason))),
    facts({
      Journey: `${journey(booking)}, ${count(booking.passengers, "passenger")}`,
      [booking.status === "refused" ? "Asked for" : "Promised"]: window,
      Reason: booking.reason && sentence(booking.reason),
      Van: van !== null && link(`Van ${van}`, () => act.chooseVan(van)),
      [isOpen ? "Pickup due" : "Picked up"]: pickup_at && clockOf(pickup_at),
      [progress === "served" ? "Dropped off" : "Drop-off due"]: dropoff_at && clockOf(dropoff_at),
      Fare: booking.fare !== null && amount(booking.fare),
      Channel: booking.channel,
      Note: booking.note && html("span", { class: "note" }, booking.note),
    }),
    isOpen && button("Cancel booking", () => act.cancel(id), { class: "danger", "data-booking": id }),
  ];
}

export function vanDetails(van, { stops, tokens, driverLink, moved }, day, act) {
  const { id } = van;
  const isOut = van.state === "out_of_service";
  const stopRow = (stop) =>
    html(
      "li",
      {},
      html("b", {}, clockOf(stop.at)),
      html("span", {}, `${task(stop)}, ${stop.city}`),
      stop.booking && link(stop.booking, () => act.chooseBooking(stop.booking)),
    );
  return [
    heading(`Van ${id}`, van.state, act),
    facts({
      Shift: `${span(van.shift_start, van.shift_end)}, from ${van.home}`,
      "On board": count(van.passengers, "passenger"),
      "Last heard": van.heard_at ? clockOf(van.heard_at) : "not yet",
    }),
    html(
      "div",
      { class: "buttons", "data-van": id },
      isOut ? button("Bring back", () => act.bringBack(id)) : button("Take out", () => act.takeOut(id), { class: "danger" }),
      button("Driver’s link", () => act.issueLink(id)),
      tokens.length > 0 && button(`Revoke ${count(tokens.length, "link")}`, () => act.revokeLinks(id)),
    ),
    driverLink &&
      html(
        "label",
        { class: "notice" },
        "Send this to the driver. It is shown only once.",
        html("input", { id: "driver-link", readonly: true, value: driverLink, onfocus: (event) => event.target.select() }),
      ),
    moved && movedRiders(id, moved, day, act),
    html("ol", { class: "stops" }, stops.map(stopRow)),
  ];
}

// Where the riders now are whom a van still had to carry when it was taken out.
function movedRiders(from, riders, day, act) {
  const carrier = (rider) => day.vans.find((van) => van.trips.some((trip) => trip.bookings.includes(rider)))?.id;
  const fate = (van) => {
    if (van === undefined) return html("b", { class: "bad" }, "has no van");
    return van === from ? "stays with this van" : ["moved to ", link(`van ${van}`, () => act.chooseVan(van))];
  };
  const row = (rider) => html("li", {}, link(rider, () => act.chooseBooking(rider)), " ", fate(carrier(rider)));
  return html("ul", { id: "moved", class: "notice" }, riders.length ? riders.map(row) : html("li", {}, "It had no riders."));
}
