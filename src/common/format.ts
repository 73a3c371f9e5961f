const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

/** At most four significant digits, and no trailing zeros. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (value !== 0 && (size < 1e-4 || size >= 1e15)) return Number(value.toPrecision(3)).toExponential();
  return size >= 1e4 ? compact.format(value) : String(Number(value.toPrecision(4)));
}

export function formatCount(value: number): string {
  return Math.round(value).toLocaleString("en");
}

export function formatLoss(value: number): string {
  return Math.abs(value) < 1e4 ? value.toFixed(3) : value.toExponential(1);
}

/** A share from 0 to 1, in percent. */
export function formatPercent(share: number): string {
  return `${(100 * share).toFixed(1)}%`;
}

export function formatBytes(bytes: number): string {
  const power = Math.max(0, Math.min(BYTE_UNITS.length - 1, Math.floor(Math.log2(bytes) / 10)));
  const value = bytes / 1024 ** power;
  return `${value.toFixed(power === 0 || value >= 100 ? 0 : value >= 10 ? 1 : 2)} ${BYTE_UNITS[power]}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}
