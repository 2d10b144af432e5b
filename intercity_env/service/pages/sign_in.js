// Getting a token: from the link's fragment, which browsers send to nobody, or by asking.

import { client } from "./api.js";
import { byId, html } from "./dom.js";

const HOLDERS = { operator: "the operator", van: "a van", channel: "a booking channel" };
const RETRY_MS = 3000;

// Resolves once a token of `role` is accepted. `storage` keeps it over a reload.
export async function signIn(role, storage) {
  const key = `intercity-${role}`;
  const signOut = () => {
    storage.removeItem(key);
    location.reload();
  };
  // A new link in a tab that has the page open changes only the fragment.
  addEventListener("hashchange", () => location.reload());
  const linked = new URLSearchParams(location.hash.slice(1)).get("token");
  history.replaceState(null, "", location.pathname);

  let token = linked ?? storage.getItem(key) ?? (await ask(role, ""));
  for (;;) {
    try {
      const api = client(token);
      const paths = ["me", "network", "clock"];
      if (!/^[ -~]+$/.test(token)) throw new Error("That is not a token.");
      const [caller, network, clock] = await Promise.all(paths.map((path) => api("GET", path)));
      if (caller.role !== role) throw new Error(`That token is for ${HOLDERS[caller.role]}.`);
      storage.setItem(key, token);
      byId("connection").textContent = "";
      byId("page").hidden = false;
      byId("sign-out").onclick = () => confirm("Sign out?") && signOut();
      return { api, caller, network, clock, signOut };
    } catch (failure) {
      byId("connection").textContent = failure.isWorthRepeating ? failure.message : "";
      if (failure.isWorthRepeating) await new Promise((wake) => setTimeout(wake, RETRY_MS));
      else token = await ask(role, failure.status ? "That token is wrong or revoked." : failure.message);
    }
  }
}

function ask(role, complaint) {
  const input = html("input", { type: "password", required: true, autocomplete: "off" });
  const form = html(
    "form",
    { id: "sign-in", method: "dialog" },
    html("h1", {}, "Intercity"),
    html("label", {}, `The token of ${HOLDERS[role]}`, input),
    html("p", { class: "bad", role: "alert" }, complaint),
    html("button", { class: "primary" }, "Sign in"),
  );
  document.body.append(form);
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      form.remove();
      resolve(input.value.trim());
    };
  });
}
