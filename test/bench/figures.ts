/** One line of the table. */
export interface Row {
  readonly name: string;
  readonly figure: string;
  readonly target: string;
  readonly pass: boolean;
  /** An aim is reported, but missing it does not fail the run. */
  readonly aim?: boolean;
}

export type Benchmark = () => AsyncGenerator<Row>;

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function againstLimit(name: string, times: readonly number[], limit: number, target: number): Row {
  const ratio = median(times) / limit;
  const figure = `${median(times).toFixed(1)} ms, ${ratio.toFixed(3)} × the limit of ${limit.toFixed(1)} ms`;
  return { name, figure, target: `≤ ${target.toFixed(2)} ×`, pass: ratio <= target };
}

/** For ten times the input. A quadratic cost would give 100, and the slack is for caches and the collector. */
export function linear(name: string, ratio: number, detail = ''): Row {
  return { name, figure: `${ratio.toFixed(1)} ×${detail}`, target: '≤ 12 ×', pass: ratio <= 12 };
}

/** Milliseconds on a clock that all processes share. */
export function now(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** Milliseconds of processor time, on all of this process's threads. */
export function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The bytes that are still reachable. The second collection frees the buffers that the first found dead. */
export function liveBytes(): number {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

export function kB(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} kB`;
}

export const within = (name: string, ms: number, limit: number): Row => ({
  name,
  figure: `${ms.toFixed(1)} ms`,
  target: `≤ ${limit} ms`,
  pass: ms <= limit,
});
