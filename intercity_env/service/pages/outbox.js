// A driver's reports wait here, through dead spots and reloads, until the service has them.

import { newId } from "./api.js";

export class Outbox {
  #api;
  #van;
  #key;

  constructor(api, network, van) {
    [this.#api, this.#van, this.#key] = [api, van, `intercity-outbox-${network.name}-${van}`];
  }

  get waiting() {
    return JSON.parse(localStorage.getItem(this.#key) ?? "[]");
  }

  add(report) {
    const isOutdated = (entry) => entry.report.kind === "position" && report.kind === "position";
    this.#keep([...this.waiting.filter((entry) => !isOutdated(entry)), { id: newId(16), report }]);
  }

  // Sends them in order. Each keeps its id, so one whose answer was lost counts only once.
  async send({ onReceipt, onRefusal }) {
    while (this.waiting.length) {
      const [{ id, report }] = this.waiting;
      try {
        onReceipt(await this.#api("PUT", `vans/${this.#van}/events/${id}`, report));
      } catch (failure) {
        if (failure.isWorthRepeating || failure.status === 401) throw failure;
        onRefusal(failure);
      }
      this.#keep(this.waiting.filter((entry) => entry.id !== id));
    }
  }

  // The van as it will stand once the waiting reports are in.
  applyTo(van) {
    let { stops, in_service } = van;
    for (const { report } of this.waiting) {
      const { kind } = report;
      if (kind === "out_of_service" || kind === "back") in_service = kind === "back";
      stops = stops.flatMap((stop) => {
        if (stop.id !== report.stop) return [stop];
        const hasRider = stop.kind === "pickup" || stop.kind === "dropoff";
        return kind === "left" || (kind === "arrived" && hasRider) ? [{ ...stop, state: kind }] : [];
      });
      const absent = kind === "no_show" && van.stops.find((stop) => stop.id === report.stop)?.booking;
      if (absent) stops = stops.filter((stop) => stop.booking !== absent);
    }
    return { ...van, stops, in_service };
  }

  #keep(entries) {
    localStorage.setItem(this.#key, JSON.stringify(entries));
  }
}
