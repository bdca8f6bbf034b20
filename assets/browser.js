// What the browser provides, in forms that do not throw: storage, random keys and requests.
(function (fracepi) {
  "use strict";

  // A frame on another site may be denied storage.
  fracepi.stored = (name, value) => {
    try {
      if (value !== undefined) localStorage.setItem(`fracepi-${name}`, value);
      return localStorage.getItem(`fracepi-${name}`);
    } catch {
      return value ?? null;
    }
  };

  fracepi.randomKey = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

  // The reply's JSON, or an `error` in words.
  fracepi.ask = async (path, options) => {
    try {
      const reply = await fetch(new URL(path, location.origin + location.pathname), options);
      if (reply.status === 413) return { error: "This is larger than the server or its proxy accepts." };
      return await reply.json();
    } catch {
      return { error: "The server cannot be reached." };
    }
  };
})((window.fracepi = window.fracepi || {}));
