// Signing out. Only the door can end a session, so the browser remembers the wish until the door has heard it.

import { defer, filter, fromEvent, map, merge, startWith, Subject, take, type Observable } from 'rxjs';
import { HEADERS } from '../../../lib/door/for-adapters.js';

const PATIENCE_MS = 4000;
const KEY = `r301t signed out ${location.pathname}`;

/** It is no secret. */
export const sessionLabel = document.getElementById('app')?.dataset.session ?? '';

const ends = new Subject<'asked' | 'over'>();

export function signOut(): void {
  ends.next('asked');
  localStorage.setItem(KEY, sessionLabel);
}

export function noteRefusal(): void {
  ends.next('over');
}

/** Emits once: when any tab has asked to sign out, also before this one was loaded, or when the door refuses the session. */
export const sessionEnd$: Observable<'asked' | 'over'> = merge(
  ends,
  fromEvent(window, 'storage').pipe(
    startWith(0),
    filter(() => localStorage.getItem(KEY) === sessionLabel),
    map(() => 'asked' as const),
  ),
).pipe(take(1));

/** Fails unless the door has ended the session, now or before. */
export const endSession$ = defer(async () => {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const { type, status } = await fetch('sign-out', { method: 'POST', headers: HEADERS, redirect: 'manual', signal });
  if (type !== 'opaqueredirect' && status !== 401) throw new Error(`Signing out gave the status ${status}.`);
});
