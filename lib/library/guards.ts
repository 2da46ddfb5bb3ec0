import { concatMap, defer, every, finalize, from, type Observable } from 'rxjs';
import type { Turn } from '../link/index.js';

/** A job's word on whether a watcher may report a hit in a slot. It may use buffer 2. */
export type Guard = (slot: number, turn: Turn) => Observable<boolean>;

const guards = new WeakMap<Turn, Set<Guard>>();

/** Keeps a guard in force from subscription, so also while the job waits behind another that lets watchers in. */
export function guarded$<T>({ root }: Turn, guard: Guard, job$: Observable<T>): Observable<T> {
  return defer(() => {
    const active = guards.get(root) ?? new Set();
    guards.set(root, active.add(guard));
    return job$.pipe(finalize(() => active.delete(guard)));
  });
}

export function mayMatch$(turn: Turn, slot: number): Observable<boolean> {
  return from([...(guards.get(turn.root) ?? [])]).pipe(
    concatMap((guard) => guard(slot, turn)),
    every(Boolean),
  );
}
