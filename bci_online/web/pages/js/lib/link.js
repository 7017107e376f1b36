// The WebSocket to the bridge. It reconnects by itself.

const RETRY_MS = 1000;

export class LinkLost extends Error {
  message = "the service cannot be reached";
}

/** For `catch`, where the lost connection is already on show and nothing else needs doing. */
export function ignoreLost(error) {
  if (!(error instanceof LinkLost)) throw error;
}

/** Emits each topic, and `open`, `close` and `gap` (when messages were missed). */
export class Link {
  #listeners = new Map();
  #awaited = [];
  #socket;

  constructor(topics) {
    this.#connect(`ws://${location.host}/ws?topics=${topics.join(",")}`);
  }

  /** Returns a function that stops listening. */
  on(name, listener) {
    if (!this.#listeners.has(name)) this.#listeners.set(name, new Set());
    this.#listeners.get(name).add(listener);
    return () => this.#listeners.get(name).delete(listener);
  }

  emit(name, message) {
    for (const listener of [...(this.#listeners.get(name) ?? [])]) listener(message);
  }

  /** Rejects with the service's reason, or with `LinkLost`. */
  request(op, fields = {}) {
    if (this.#socket.readyState !== WebSocket.OPEN) return Promise.reject(new LinkLost());
    this.#socket.send(JSON.stringify({ op, ...fields }));
    return new Promise((resolve, reject) => this.#awaited.push({ resolve, reject }));
  }

  #connect(url) {
    const lastSeq = new Map();
    this.#socket = new WebSocket(url);
    this.#socket.onopen = () => this.emit("open");
    this.#socket.onclose = () => {
      for (const { reject } of this.#awaited.splice(0)) reject(new LinkLost());
      setTimeout(() => this.#connect(url), RETRY_MS);
      this.emit("close");
    };
    this.#socket.onmessage = ({ data }) => {
      const space = data.indexOf(" ");
      const [topic, message] = [data.slice(0, space), JSON.parse(data.slice(space))];
      if (topic === "reply") {
        const { resolve, reject } = this.#awaited.shift();
        return message.ok ? resolve(message) : reject(new Error(message.error));
      }
      // A subscription takes a moment, so what came before the first status may be missing too.
      const last = lastSeq.get(topic);
      if (last === undefined ? topic === "status" : message.seq !== last + 1) this.emit("gap");
      lastSeq.set(topic, message.seq);
      this.emit(topic, message);
    };
  }
}
