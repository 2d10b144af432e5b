// What the pages call things.

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const amount = (number) => number.toLocaleString("en", { maximumFractionDigits: 2 });

export const sentence = (text) => text[0].toUpperCase() + text.slice(1).replace(/[^.]$/, "$&.");

export const degrees = (place) => `${place.latitude.toFixed(5)}, ${place.longitude.toFixed(5)}`;

export const journey = ({ origin, destination }) => `${origin ?? "?"} → ${destination ?? "?"}`;

const STATES = {
  fetching: "van on its way",
  on_board: "on board",
  no_show: "no-show",
  off_duty: "off duty",
  at_stop: "at a stop",
  out_of_service: "out of service",
  under_way: "under way",
};

export const stateName = (state) => STATES[state] ?? state;

export const bookingState = ({ status, progress }) =>
  status === "confirmed" && progress !== "waiting" ? progress : status;

export function task({ kind, passengers }) {
  if (kind === "pickup") return `Pick up ${count(passengers, "passenger")}`;
  if (kind === "dropoff") return `Drop off ${count(passengers, "passenger")}`;
  return kind === "end" ? "Go to the depot" : "Cancelled: turn at the door";
}
