// Keeping a page up to date, and saying so when it is not.

import { byId } from "./dom.js";

const PAUSE_MS = 2000;

// Calls `load` again and again, one call at a time, so that no old answer overtakes a newer one.
// Returns a function that asks for a call now, and resolves when that is done.
export function keepFresh(load, { signOut, whenLost }) {
  let last = Promise.resolve();
  let waiting = null;
  let timer;

  async function attempt() {
    waiting = null;
    clearTimeout(timer);
    let trouble = "";
    try {
      await load();
    } catch (failure) {
      if (failure.status === 401) return signOut();
      if (failure.status === undefined) reportError(failure);
      trouble = `${failure.status === 0 ? "Connection lost." : failure.message} ${whenLost()}`;
    }
    if (byId("connection").textContent !== trouble) byId("connection").textContent = trouble;
    document.body.classList.toggle("stale", trouble !== "");
    timer = setTimeout(refresh, PAUSE_MS);
  }

  const refresh = () => (waiting ??= last = last.then(attempt));
  addEventListener("online", refresh);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  refresh();
  return refresh;
}
