// Figures and times as people read them. Decimals stay strings, which Intl formats exactly.

const ZONE = "Pacific/Auckland";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
export const BLANK = "–";

const numberFormats = new Map();

export function number(value, places = 0) {
  if (value == null || value === "") return BLANK;
  if (!numberFormats.has(places)) {
    const digits = { minimumFractionDigits: places, maximumFractionDigits: places };
    numberFormats.set(places, new Intl.NumberFormat("en-NZ", { ...digits, signDisplay: "negative" }));
  }
  return numberFormats.get(places).format(value).replace("-", "−");
}

const orBlank = (show) => (value, ...rest) => (value == null ? BLANK : show(value, ...rest));

export const mw = (value) => number(value, 1);
export const price = (value) => number(value, 2);
export const dollars = orBlank((value, places = 2) => number(value, places).replace(/^(−?)/, "$1$$"));
export const percent = orBlank((share, places = 1) => `${number(share * 100, places)}%`);
export const count = (n, noun, plural = `${noun}s`) => `${number(n)} ${n === 1 ? noun : plural}`;

/** The exact sum of decimals with at most `places` places, as a decimal. */
export function sum(values, places = 2) {
  const scale = 10 ** places;
  const units = values.reduce((total, value) => total + Math.round((value ?? 0) * scale), 0);
  return (units / scale).toFixed(places);
}

/** AC_LINE becomes "AC line". */
export const words = orBlank((name) => {
  const text = name.replace(/[_-]/g, " ").toLowerCase().replace("non ", "non-").replace(/\b(ftr|hvdc|ac)\b/g, (short) => short.toUpperCase());
  return text.charAt(0).toUpperCase() + text.slice(1);
});

export const path = ({ source, sink }) => `${source} → ${sink}`;
export const product = (item) => `${words(item.type)} ${path(item)}`;
export const productInText = (item) => `${item.type.toLowerCase()} ${path(item)}`;
export const month = orBlank((text) => `${MONTHS[text.slice(5, 7) - 1]} ${text.slice(0, 4)}`);

export const isMonth = (text) => /^\d{4}-(0[1-9]|1[0-2])$/.test(text);

export function addMonths(text, months) {
  return new Date(Date.UTC(text.slice(0, 4), text.slice(5, 7) - 1 + months)).toISOString().slice(0, 7);
}

const wallClock = new Intl.DateTimeFormat("en-NZ", {
  timeZone: ZONE, hourCycle: "h23", weekday: "short", year: "numeric", month: "2-digit", day: "2-digit",
  hour: "2-digit", minute: "2-digit", second: "2-digit", timeZoneName: "short",
});

function partsOf(instant) {
  // A bare date parses as midnight UTC, which is the same day in New Zealand.
  const parts = wallClock.formatToParts(new Date(instant));
  return Object.fromEntries(parts.map(({ type, value }) => [type, value]));
}

const dayOf = (at) => `${Number(at.day)} ${MONTHS[at.month - 1]} ${at.year}`;
const shown = (show) => orBlank((instant) => show(partsOf(instant)));

export const date = shown(dayOf);
export const time = shown((at) => `${at.hour}:${at.minute}`);
export const dateTime = shown((at) => `${dayOf(at)}, ${at.hour}:${at.minute}`);
export const dayTime = shown((at) => `${at.weekday} ${dayOf(at)}, ${at.hour}:${at.minute}`);
export const fullTime = shown(
  (at) => `${at.weekday} ${dayOf(at)}, ${at.hour}:${at.minute}:${at.second} ${at.timeZoneName}`,
);

/** An instant as New Zealand's wall clock, in the form of a datetime-local field. */
export const wallTime = shown((at) => `${at.year}-${at.month}-${at.day}T${at.hour}:${at.minute}`);

/** The instant at which New Zealand's clocks show this, wherever the browser is. */
export function fromWallTime(text) {
  const minute = text.slice(0, 16);
  const summer = `${minute}:00+13:00`;
  return wallTime(summer) === minute ? summer : `${minute}:00+12:00`;
}

export function duration(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [days, hours] = [Math.floor(seconds / 86400), Math.floor(seconds / 3600) % 24];
  if (days) return `${days} d ${hours} h`;
  const twoDigits = (n) => String(n % 60).padStart(2, "0");
  return `${hours}:${twoDigits(Math.floor(seconds / 60))}:${twoDigits(seconds)}`;
}
