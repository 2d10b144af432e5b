// The dispatcher's page: what is chosen, what is loaded for it, and what the buttons send.

import { newId } from "./api.js";
import { BookingForm } from "./booking_form.js";
import { bookingDetails, vanDetails } from "./details.js";
import { byId, show } from "./dom.js";
import { showBookings, showRisks, showTotals } from "./lists.js";
import { CityMap } from "./map.js";
import { keepFresh } from "./polling.js";
import { signIn } from "./sign_in.js";
import { clockOf, dateOf, useZone } from "./time.js";
import { Timeline } from "./timeline.js";
import { sentence } from "./words.js";

const { api, network, signOut } = await signIn("operator", sessionStorage);
useZone(network.timezone);
document.title = `${network.name} · Intercity`;
byId("name").textContent = network.name;
byId("demo").hidden = !network.is_demo;

let pickedDate = null; // null follows the service date
let chosen = {}; // { booking } or { van }, with what has been done to that van since
let loaded = null;
let draft = {};

function choose(choice) {
  chosen = choice;
  byId("failure").textContent = "";
  refresh();
}

// Runs what a button asks for. A failure stays in sight until the next action.
const action = (work) => async (subject) => {
  byId("failure").textContent = "";
  try {
    await work(subject);
  } catch (failure) {
    byId("failure").textContent = sentence(failure.message);
  }
  refresh();
};

async function report(van, kind) {
  const { date } = loaded.day;
  const { time } = await api("GET", "clock");
  await api("PUT", `vans/${van}/events/${newId(16)}`, { kind, time, date });
}

const linksOf = async (van) =>
  (await api("GET", "tokens")).filter((token) => token.van === van && !token.is_revoked);

const stopsOf = async (van, date) => (await api("GET", `days/${date}/plan?van=${van}`)).vans[0].stops;

const act = {
  close: () => choose({}),
  chooseBooking: (booking) => choose({ booking }),
  chooseVan: (van) => van === chosen.van || choose({ van }),
  cancel: action((id) => confirm(`Cancel booking ${id}? This cannot be undone.`) && api("DELETE", `bookings/${id}`)),
  takeOut: action(async (van) => {
    const { date } = loaded.day;
    if (!confirm(`Take van ${van} out for ${dateOf(date)}? Riders who are not on board go to other vans.`)) return;
    const riders = (await stopsOf(van, date)).filter((stop) => stop.kind === "dropoff");
    await report(van, "out_of_service");
    chosen = { van, moved: riders.map((stop) => stop.booking) };
  }),
  bringBack: action(async (van) => {
    await report(van, "back");
    chosen = { van };
  }),
  issueLink: action(async (van) => {
    const { token } = await api("POST", "tokens", { role: "van", van });
    chosen = { van, driverLink: new URL(`driver#token=${token}`, location).href };
  }),
  revokeLinks: action(async (van) => {
    if (!confirm(`Sign out every phone of van ${van}?`)) return;
    for (const { id } of await linksOf(van)) await api("DELETE", `tokens/${id}`);
    chosen = { van };
  }),
};

const form = new BookingForm(api, network, {
  places(places) {
    draft = places;
    drawPins();
  },
  booked(booking) {
    if (booking.status !== "refused") act.chooseBooking(booking.id);
  },
});
const map = new CityMap(network, {
  onVan: act.chooseVan,
  onPlace(place, city) {
    if (!city) return;
    form.setPlace(place);
    if (!draft.pickup || !draft.dropoff) map.showAll();
  },
});
const timeline = new Timeline(network, act.chooseVan);
let lacksStreets = Boolean(network.credit);

async function load() {
  const choice = chosen;
  const clock = await api("GET", "clock");
  const date = pickedDate ?? clock.date;
  const search = encodeURIComponent(byId("search").value.trim());
  const hasVan = choice.van !== undefined;
  const [day, bookings, booking, stops, tokens] = await Promise.all([
    api("GET", `days/${date}`),
    api("GET", `days/${date}/bookings?limit=60${search && `&search=${search}`}`),
    choice.booking && api("GET", `bookings/${choice.booking}`),
    hasVan ? stopsOf(choice.van, date) : [],
    hasVan ? linksOf(choice.van) : [],
  ]);
  loaded = { ...choice, clock, day, bookings, booking, stops, tokens };
  draw();
  if (lacksStreets) map.showStreets((await api("GET", "streets")).pieces);
  lacksStreets = false;
}

function draw() {
  const { clock, day, bookings, booking, stops } = loaded;
  const van = day.vans.find(({ id }) => id === loaded.van);
  const troubled = new Set(day.at_risk.map((risk) => risk.van));
  const chosenVan = loaded.van ?? booking?.van;
  byId("clock").textContent = clockOf(clock.time);
  byId("zone").textContent = `${dateOf(clock.time)}, ${network.timezone}`;
  if (document.activeElement !== byId("date")) byId("date").value = day.date;
  byId("today").hidden = day.date === clock.date;

  form.tick(Date.parse(clock.time));
  showTotals(day);
  showRisks(day.at_risk, act.chooseBooking);
  showBookings(bookings, booking?.id, act.chooseBooking);
  byId("details").hidden = !van && !booking;
  show(byId("details"), van && vanDetails(van, loaded, day, act), booking && bookingDetails(booking, day.at_risk, act));
  timeline.update({ day, troubled, chosen: chosenVan });
  map.update({ vans: day.vans, troubled, chosen: chosenVan, stops: stops.filter(({ trip }) => trip === stops[0].trip) });
  drawPins();
}

function drawPins() {
  const { pickup, dropoff } = draft.pickup || draft.dropoff ? draft : (loaded?.booking ?? {});
  const pins = [
    { place: pickup, label: "A", kind: "pickup" },
    { place: dropoff, label: "B", kind: "dropoff" },
  ];
  map.update({ pins: pins.filter((pin) => pin.place) });
}

const whenLost = () => (loaded ? `This is how things stood at ${clockOf(loaded.clock.time)}. Trying again…` : "Trying again…");
const refresh = keepFresh(load, { signOut, whenLost });

function pickDate(date) {
  pickedDate = date;
  choose({});
}
byId("date").onchange = ({ target }) => target.validity.valid && pickDate(target.value || null);
byId("today").onclick = () => pickDate(null);
byId("search").oninput = refresh;
