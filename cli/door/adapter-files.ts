// The user's own adapters, for `serve --adapter`.

import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { firstValueFrom, from, fromEventPattern, map, startWith, switchMap, tap, timeout, timer } from 'rxjs';
import { keepRunning, type Adapter } from '../../lib/door/index.js';
import { badFile } from '../files/problem.js';

const LOAD_MS = 30_000;
const STRAY_SHOWN_MS = 60_000;

export async function adapterFiles(paths: readonly string[] = []): Promise<Adapter[]> {
  return paths.length === 0 ? [] : [...(await Promise.all(paths.map(load))), strayErrors];
}

async function load(path: string): Promise<Adapter> {
  const hint = 'Give an ES module whose default export is a function that takes the door.';
  const loaded$ = from(import(pathToFileURL(path).href) as Promise<{ default?: unknown }>).pipe(timeout(LOAD_MS));
  const { default: adapter } = await firstValueFrom(loaded$).catch((error: unknown) => {
    throw badFile(`Cannot load the adapter ${path}. ${String(error)}`, hint);
  });
  if (typeof adapter !== 'function') throw badFile(`${path} exports no adapter.`, hint);
  return keepRunning(adapter as Adapter, basename(path));
}

/** An error in an adapter's timer or callback passes by what it has returned, and would end the process. */
const strayErrors: Adapter = (door) =>
  fromEventPattern<unknown>(
    (hear) => process.setUncaughtExceptionCaptureCallback(hear),
    () => process.setUncaughtExceptionCaptureCallback(null),
  ).pipe(
    switchMap((error) =>
      timer(STRAY_SHOWN_MS).pipe(
        map(() => undefined),
        startWith(`An adapter has left an error uncaught. ${String(error)}`),
      ),
    ),
    tap((message) => door.report('adapter-failed', message)),
  );
