import { bytesToHex } from '@noble/hashes/utils.js';
import { defer, firstValueFrom, from, throwError, throwIfEmpty, timeout } from 'rxjs';
import type { Observable, ObservableInput } from 'rxjs';

/** One test, for any test runner. */
export interface Check {
  /** What it expects, as a test's title. */
  readonly name: string;
  /** Runs it. The promise always settles, and rejects with what is wrong. */
  readonly run: () => Promise<void>;
}

/** Calls one of the user's methods, and names it if it returns the wrong kind of thing. */
export function call$<T>(name: string, method: () => ObservableInput<T>): Observable<T> {
  return defer(() => {
    const result = method();
    try {
      return from(result);
    } catch {
      throw new Error(`\`${name}\` must return a promise or an observable.`);
    }
  });
}

/** The first value of `work`. If there is none in time, the error says `what`. */
export function within<T>(seconds: number, what: string, work: ObservableInput<T>): Promise<T> {
  const late$ = throwError(() => new Error(`${what} within ${seconds} s.`));
  return firstValueFrom(
    from(work).pipe(
      timeout({ first: seconds * 1000, with: () => late$ }),
      throwIfEmpty(() => new Error(`${what}.`)),
    ),
  );
}

/** What `work` fails with. */
export function failureOf(what: string, work: Promise<unknown>): Promise<unknown> {
  return work.then(
    () => Promise.reject(new Error(`${what} should have failed.`)),
    (error: unknown) => error,
  );
}

/** Compares plain data, and names the first difference. A field that is `undefined` counts as missing. */
export function expectEqual(path: string, actual: unknown, expected: unknown): void {
  if (isContainer(actual) && isContainer(expected) && Array.isArray(actual) === Array.isArray(expected)) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)]))
      expectEqual(`${path}.${key}`, actual[key], expected[key]);
  } else if (textOf(actual) !== textOf(expected)) {
    const [found, wanted] = [actual, expected].map((value) => textOf(value).replace(/(?<=^.{80}).+/, '…'));
    throw new Error(`${path} should be ${String(wanted)}, but is ${String(found)}.`);
  }
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
}

function textOf(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'bigint') return `${value}n`;
  if (!ArrayBuffer.isView(value)) return JSON.stringify(value);
  return `${value.byteLength} bytes, ${bytesToHex(new Uint8Array(value.buffer, value.byteOffset, value.byteLength))}`;
}
