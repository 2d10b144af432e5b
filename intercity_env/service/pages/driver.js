// The driver's page: the next stop, and one button.

import { byId, show } from "./dom.js";
import { laterStop, nextReport, stopCard } from "./next_stop.js";
import { Outbox } from "./outbox.js";
import { keepFresh } from "./polling.js";
import { signIn } from "./sign_in.js";
import { MINUTE, clockOf, duration } from "./time.js";
import { count, sentence } from "./words.js";

// When the button takes a new meaning it rests so long, or a double tap would report two things.
const REST_MS = 600;
const MUCH_TOO_EARLY = 15 * MINUTE;
const POSITION_EVERY_MS = 30_000;

const { api, caller, network, clock, signOut } = await signIn("van", localStorage);
const outbox = new Outbox(api, network, caller.van);
document.title = byId("name").textContent = `Van ${caller.van}`;

let heard = null; // the van as the service last gave it
let heardAt = 0;
let meaning = null;
let rest;

function hear(van) {
  [heard, heardAt] = [van, Date.now()];
}

// By the service's clock: the phone's may be wrong.
const now = () => Date.parse(heard.now) + (clock.is_manual ? 0 : Date.now() - heardAt);

function report(kind, fields = {}) {
  // A Date would cut the service's microseconds, and put the report before what it follows.
  const time = clock.is_manual ? heard.now : new Date(now()).toISOString();
  outbox.add({ kind, time, ...fields });
  if (kind !== "position") byId("failure").textContent = "";
  draw();
  refresh();
}

function draw() {
  const van = outbox.applyTo(heard);
  const [stop, ...later] = van.stops;
  byId("clock").textContent = clockOf(van.now);
  byId("load").textContent = van.in_service ? `${van.passengers} on board` : "out of service";
  show(byId("stop"), stopCard(stop, van, now()));
  show(byId("later"), later.map(laterStop));
  byId("ahead").hidden = later.length === 0;
  drawButtons(stop);
  byId("duty").textContent = van.in_service ? "Go out of service" : "Back in service";
  byId("duty").onclick = () => {
    if (!van.in_service) report("back");
    else if (confirm("Go out of service? Riders who are not on board go to other vans.")) report("out_of_service");
  };
}

function drawButtons(stop) {
  const [step, absent] = [byId("step"), byId("absent")];
  byId("actions").hidden = !stop;
  if (!stop) return;
  const { kind, label } = nextReport(stop);
  step.textContent = label;
  step.onclick = () => {
    const early = Date.parse(stop.set_off_at) - now();
    const isMeant = kind !== "left" || early < MUCH_TOO_EARLY || confirm(`Set off ${duration(early)} early?`);
    if (isMeant) report(kind, { stop: stop.id });
  };
  absent.hidden = kind !== "picked_up" || now() < Date.parse(stop.earliest);
  absent.onclick = () => confirm("Leave without this rider?") && report("no_show", { stop: stop.id });
  if (meaning === `${kind} ${stop.id}`) return;
  meaning = `${kind} ${stop.id}`;
  step.disabled = true;
  clearTimeout(rest);
  rest = setTimeout(() => (step.disabled = false), REST_MS);
}

async function load() {
  try {
    await outbox.send({
      onReceipt: (receipt) => hear(receipt.van),
      onRefusal: (failure) => (byId("failure").textContent = `Not recorded. ${sentence(failure.message)}`),
    });
    hear(await api("GET", `vans/${caller.van}`));
  } finally {
    if (heard) draw();
  }
}

function whenLost() {
  const { length } = outbox.waiting;
  return length ? `Carry on: ${count(length, "report")} will be sent later.` : "Your stops may have changed.";
}

const refresh = keepFresh(load, { signOut, whenLost });

function sendPosition() {
  if (!byId("share").checked || !heard) return;
  navigator.geolocation.getCurrentPosition(
    ({ coords: { latitude, longitude } }) => report("position", { position: { latitude, longitude } }),
    (error) => {
      if (error.code !== error.PERMISSION_DENIED) return;
      byId("share").checked = false;
      byId("failure").textContent = "The phone does not let this page have its position.";
    },
  );
}
byId("share").onchange = sendPosition;
setInterval(sendPosition, POSITION_EVERY_MS);
