// Times in the service's zone, whatever zone the browser is in.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

let format;

export function useZone(timeZone) {
  const digits = { month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" };
  format = new Intl.DateTimeFormat("en", { timeZone, year: "numeric", hourCycle: "h23", ...digits });
}

// The service writes its times in its own zone.
export const clockOf = (written) => written.slice(11, 16);

export const span = (from, to) => `${clockOf(from)}–${clockOf(to)}`;

export const dateOf = (written) =>
  new Date(written.slice(0, 10)).toLocaleDateString("en-GB", {
    timeZone: "UTC",
    weekday: "short",
    day: "numeric",
    month: "short",
  });

// Milliseconds since 1970 as 2027-03-05T08:30.
export function wallTime(instant) {
  const parts = format.formatToParts(instant).map(({ type, value }) => [type, value]);
  const { year, month, day, hour, minute } = Object.fromEntries(parts);
  return `${year}-${month}-${day}T${hour}:${minute}`;
}

// The reverse. There are none where the clocks skip that time, and two where they repeat it.
export function instantsOf(wall) {
  const asUtc = Date.parse(`${wall}Z`);
  const offsets = [asUtc - DAY, asUtc + DAY].map((near) => Date.parse(`${wallTime(near)}Z`) - near);
  return [...new Set(offsets)].map((offset) => asUtc - offset).filter((at) => wallTime(at) === wall);
}

export function duration(milliseconds) {
  const minutes = Math.round(milliseconds / MINUTE);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
