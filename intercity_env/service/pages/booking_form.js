// Taking a booking: its places, its time, and the service's answer.

import { newId } from "./api.js";
import { button, byId, html, show } from "./dom.js";
import { MINUTE, dateOf, instantsOf, span, wallTime } from "./time.js";
import { amount, degrees, journey, sentence } from "./words.js";

const ENDS = ["pickup", "dropoff"];
const SUGGESTED_NOTICE = 30 * MINUTE;

export class BookingForm {
  #form = byId("booking-form");
  #fields = this.#form.elements;
  #api;
  #cities;
  #on;
  #now = 0;
  #next = "pickup"; // the end that a click on the map sets
  #followsClock = true;
  // A booking that got no answer keeps its id, so that sending it again cannot book it twice.
  #unanswered = new Map();

  constructor(api, network, on) {
    [this.#api, this.#cities, this.#on] = [api, network.cities, on];
    this.#fields.passengers.max = network.seats;
    show(byId("city-names"), network.cities.map(({ name }) => html("option", { value: name })));
    for (const end of ENDS) this.#fields[end].onfocus = () => this.#aim(end);
    this.#fields.earliest.onfocus = this.#fields.earliest.oninput = () => (this.#followsClock = false);
    this.#form.oninput = () => this.#changed();
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.#send(() => this.#book(this.#request()));
    };
    byId("check").onclick = () => this.#form.reportValidity() && this.#send(() => this.#check(this.#request()));
    byId("clear").onclick = () => this.#clear();
    this.#aim("pickup");
  }

  tick(now) {
    this.#now = now;
    const suggested = Math.ceil((now + SUGGESTED_NOTICE) / (5 * MINUTE)) * 5 * MINUTE;
    if (this.#followsClock) this.#fields.earliest.value = wallTime(suggested);
  }

  setPlace(place) {
    this.#fields[this.#next].value = degrees(place);
    this.#aim(ENDS.find((end) => !this.#fields[end].value) ?? this.#next);
    this.#changed();
  }

  #aim(end) {
    this.#next = end;
    for (const one of ENDS) this.#fields[one].classList.toggle("aimed", one === end);
    byId("hint").textContent = `Click a city, then the ${end === "pickup" ? "pickup" : "drop-off"}`;
  }

  #changed() {
    show(byId("answer"));
    this.#on.places(Object.fromEntries(ENDS.map((end) => [end, this.#place(end)])));
  }

  #clear() {
    this.#form.reset();
    this.#followsClock = true;
    this.tick(this.#now);
    this.#aim("pickup");
    this.#changed();
  }

  #place(end) {
    const text = this.#fields[end].value.trim();
    const city = this.#cities.find(({ name }) => name.toLowerCase() === text.toLowerCase());
    if (city) return { latitude: city.latitude, longitude: city.longitude };
    const numbers = text.match(/^(-?\d+(?:\.\d+)?)[\s,;]+(-?\d+(?:\.\d+)?)$/);
    return numbers && { latitude: Number(numbers[1]), longitude: Number(numbers[2]) };
  }

  #request() {
    const { earliest, minutes, passengers, note } = this.#fields;
    const [pickup, dropoff] = ENDS.map((end) => this.#place(end));
    if (!pickup || !dropoff) {
      throw new Error(`${pickup ? "To" : "From"}: click the map, or type a city or a latitude and longitude`);
    }
    const instants = instantsOf(earliest.value);
    if (!instants.length) throw new Error("The clocks skip that time");
    const length = minutes.valueAsNumber * MINUTE;
    const opens = instants.find((instant) => instant + length >= this.#now) ?? instants[0];
    return {
      pickup,
      dropoff,
      passengers: passengers.valueAsNumber,
      pickup_earliest: new Date(opens).toISOString(),
      pickup_latest: new Date(opens + length).toISOString(),
      note: note.value || null,
    };
  }

  async #send(work) {
    this.#followsClock = false;
    this.#say("", "Asking…");
    byId("booking-fields").disabled = true;
    try {
      await work();
    } catch (failure) {
      this.#say("bad", "No answer", sentence(failure.message));
    }
    byId("booking-fields").disabled = false;
  }

  async #book(request) {
    const key = JSON.stringify(request);
    if (!this.#unanswered.has(key)) this.#unanswered.set(key, newId(8));
    const id = this.#unanswered.get(key);
    let booking;
    try {
      booking = await this.#api("PUT", `bookings/${id}`, request);
    } catch (failure) {
      if (!failure.isWorthRepeating) throw failure;
      const again = button("Send it again", () => this.#send(() => this.#book(request)));
      const advice = `${sentence(failure.message)} Sending ${id} again cannot book it twice.`;
      return this.#say("bad", "Not confirmed", advice, again);
    }
    this.#unanswered.delete(key);
    this.#on.booked(booking);
    if (booking.status === "refused") {
      const quote = await this.#api("POST", "quotes", request).catch(() => ({ alternatives: [] }));
      return this.#offer("Refused", booking.reason, request, quote.alternatives);
    }
    this.#clear();
    const promise = `${dateOf(booking.pickup_earliest)}, ${span(booking.pickup_earliest, booking.pickup_latest)}`;
    const terms = `${journey(booking)}. Pickup ${promise}. Fare ${amount(booking.fare)}.`;
    this.#say("good", `${sentence(booking.status).slice(0, -1)}: ${booking.id}`, terms);
  }

  async #check(request) {
    const quote = await this.#api("POST", "quotes", request);
    if (quote.available) this.#say("good", "Available", `Fare ${amount(quote.fare)}. No seat is held yet.`);
    else this.#offer("Not available", quote.reason, request, quote.alternatives);
  }

  #offer(verdict, reason, request, alternatives) {
    const asked = wallTime(Date.parse(request.pickup_earliest));
    const choice = (times) => {
      const day = dateOf(times.pickup_earliest) === dateOf(asked) ? "" : `${dateOf(times.pickup_earliest)} `;
      const label = `Book ${day}${span(times.pickup_earliest, times.pickup_latest)}`;
      return button(label, () => this.#send(() => this.#book({ ...request, ...times })));
    };
    const offers = alternatives.length ? " The nearest times on offer:" : "";
    this.#say("bad", verdict, sentence(reason) + offers, alternatives.map(choice));
  }

  #say(tone, verdict, text, ...buttons) {
    const parts = [html("b", {}, verdict), html("p", {}, text), html("div", { class: "buttons" }, buttons)];
    byId("answer").replaceChildren(html("div", { class: `notice ${tone}` }, parts));
    byId("answer").scrollIntoView({ block: "nearest" });
  }
}
