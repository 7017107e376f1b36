export const percent = (share) => `${Math.round(100 * share)}%`;

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/** The service's remarks are fragments, made for a terminal. */
export const sentence = (text) =>
  text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
