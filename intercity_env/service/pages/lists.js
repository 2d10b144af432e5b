// The day's totals, its promises at risk, and its bookings.

import { button, byId, html, show } from "./dom.js";
import { span } from "./time.js";
import { amount, bookingState, journey, sentence, stateName } from "./words.js";

const MOST_RISKS = 100;
const RISKS = { no_van: "No van", late_pickup: "Late pickup", late_dropoff: "Late drop-off", silent_van: "Silent van" };

export function badge(state) {
  return html("span", { class: `badge ${state}` }, stateName(state));
}

export function showTotals({ totals, vans }) {
  const figures = {
    confirmed: totals.confirmed,
    served: totals.served,
    refused: totals.refused,
    cancelled: totals.cancelled,
    fares: Math.round(totals.fares),
    "vans on the road": vans.filter((van) => van.trips.some((trip) => trip.state === "under_way")).length,
  };
  const figure = ([name, value]) => html("div", {}, html("dd", {}, amount(value)), html("dt", {}, name));
  show(byId("totals"), Object.entries(figures).map(figure));
}

export function showRisks(risks, onBooking) {
  byId("risk-count").textContent = risks.length;
  byId("risk-count").classList.toggle("alarm", risks.length > 0);
  const entry = (risk) => {
    const parts = [
      html("b", {}, RISKS[risk.kind], risk.minutes !== null && ` ${Math.ceil(risk.minutes)} min`),
      html("span", { class: "id" }, risk.booking),
      html("span", { class: "quiet" }, risk.van !== null && `van ${risk.van}`),
    ];
    return button(parts, () => onBooking(risk.booking), { class: risk.kind, title: sentence(risk.reason) });
  };
  show(
    byId("risks"),
    risks.slice(0, MOST_RISKS).map(entry),
    risks.length > MOST_RISKS && html("p", { class: "quiet" }, `And ${risks.length - MOST_RISKS} lesser ones.`),
    risks.length === 0 && html("p", { class: "quiet" }, "Every promise is on course."),
  );
}

export function showBookings({ total, bookings }, chosen, onBooking) {
  byId("booking-count").textContent = bookings.length < total ? `newest ${bookings.length} of ${total}` : total;
  const entry = (booking) => {
    const parts = [
      html("span", { class: "id" }, booking.id),
      html("span", {}, span(booking.pickup_earliest, booking.pickup_latest)),
      html("span", {}, journey(booking)),
      badge(bookingState(booking)),
    ];
    return button(parts, () => onBooking(booking.id), { class: booking.id === chosen && "chosen" });
  };
  show(byId("bookings"), bookings.map(entry), total === 0 && html("p", { class: "quiet" }, "None."));
}
