/** Storage may be forbidden, and a preference is not worth a message. */
export function quietly<T>(access: () => T): T | undefined {
  try {
    return access();
  } catch {
    return undefined;
  }
}
