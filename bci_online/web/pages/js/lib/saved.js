// What outlives a reload and is not the service's to keep.

export function load(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? fallback;
  } catch {
    return fallback;
  }
}

export const save = (key, value) => localStorage.setItem(key, JSON.stringify(value));

/** A value that belongs to one session, and is forgotten in the next. */
export function perSession(session, key, fallback) {
  return {
    get() {
      const kept = load(key, {});
      return kept.session === session.path ? kept.value : fallback;
    },
    set(value) {
      save(key, { session: session.path, value });
      session.emit("change");
    },
  };
}
