/** As in `2027-01-31 18:00:05`, on this host's clock. */
export function localTime(time: string | number): string {
  const date = new Date(time);
  const wallClock = new Date(date.getTime() - 60_000 * date.getTimezoneOffset());
  return wallClock.toISOString().slice(0, 19).replace('T', ' ');
}
