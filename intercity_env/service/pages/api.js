// Requests to the service.

const PATIENCE_MS = 8000;

// `status` is 0 where no answer came, and then the request may or may not have been carried out.
export class Failure extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  get isWorthRepeating() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

// Paths are relative, so the pages also work under a proxy's prefix.
export const client = (token) => async (method, path, body) => {
  let response, text;
  try {
    response = await fetch(`v1/${path}`, {
      method,
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      cache: "no-store",
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    text = await response.text();
  } catch {
    throw new Failure(0, "The service does not answer.");
  }
  if (response.ok) return JSON.parse(text);
  throw new Failure(response.status, detail(text) ?? `The service answered ${response.status}.`);
};

function detail(text) {
  try {
    return JSON.parse(text).detail;
  } catch {
    return null; // a proxy's own page
  }
}

// Without letters that sound or look alike, because ids are read out on the telephone.
const LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

export const newId = (length) =>
  Array.from(crypto.getRandomValues(new Uint8Array(length)), (n) => LETTERS[n % 32]).join("");
