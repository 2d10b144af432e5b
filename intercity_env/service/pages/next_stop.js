// What a driver sees of the stops ahead, and which report comes next.

import { html } from "./dom.js";
import { clockOf, dateOf, duration, span } from "./time.js";
import { degrees, task } from "./words.js";

export function nextReport(stop) {
  if (stop.state === "planned" || stop.state === "due") return { kind: "left", label: "Set off" };
  if (stop.state === "left") return { kind: "arrived", label: "I have arrived" };
  if (stop.kind === "pickup") return { kind: "picked_up", label: "Picked up" };
  return { kind: "dropped_off", label: "Dropped off" };
}

export function stopCard(stop, van, now) {
  if (!stop) {
    const [title, text] = van.in_service
      ? ["No stops for now", "New ones will show here by themselves."]
      : ["Out of service", "You get no riders until you are back."];
    return [html("h1", {}, title), html("p", { class: "quiet" }, text)];
  }
  const place = degrees(stop);
  const promise = stop.kind === "pickup" ? span(stop.earliest, stop.latest) : stop.latest && `by ${clockOf(stop.latest)}`;
  const lateBy = stop.latest ? Date.parse(stop.at) - Date.parse(stop.latest) : 0;
  const fact = (name, value) => value && html("div", {}, html("dt", {}, name), html("dd", {}, value));
  return [
    html("p", { class: `when ${stop.state}` }, when(stop, van, now)),
    html("h1", { class: stop.kind }, task(stop)),
    html("p", { class: "city" }, stop.city),
    html("dl", {}, fact("Be there", clockOf(stop.at)), fact("Promised", promise), fact("Booking", stop.booking)),
    lateBy >= 60_000 && html("p", { class: "notice bad" }, `${duration(lateBy)} past the promise`),
    stop.note && html("p", { class: "notice note" }, stop.note),
    html("a", { href: `geo:${place.replace(" ", "")}` }, `Navigate to ${place}`),
  ];
}

function when(stop, van, now) {
  if (stop.state === "left") return "On the way";
  if (stop.state === "arrived") return "At the door";
  const wait = Date.parse(stop.set_off_at) - now;
  if (wait < 30_000) return "Set off now";
  const day = dateOf(stop.set_off_at) === dateOf(van.now) ? "" : `${dateOf(stop.set_off_at)} `;
  return `Set off ${day}at ${clockOf(stop.set_off_at)}, in ${duration(wait)}`;
}

export const laterStop = (stop) =>
  html("li", { class: stop.kind }, html("b", {}, clockOf(stop.at)), html("span", {}, task(stop)), html("span", { class: "quiet" }, stop.city));
