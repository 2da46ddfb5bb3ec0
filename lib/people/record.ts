import { catchError, defer, EMPTY, ignoreElements, type Observable } from 'rxjs';
import { digestOf } from './digest.js';
import { addCopies, type Finger } from './roster.js';
import type { TimedStore } from './store.js';
import type { Occupant } from './survey.js';

/** The roster's record of copies, which lets other connections know them too. */
export class CopyRecord {
  readonly #unsaved = new Map<string, string>();
  #failure: Error | undefined;

  constructor(private readonly store: TimedStore) {}

  /** Why the store took none. They are still known to this sensor, so that stops no sync. */
  get failure(): Error | undefined {
    return this.#failure;
  }

  add(finger: Finger, data: Uint8Array): void {
    const digest = digestOf(data);
    if (digest !== digestOf(finger.template) && !finger.copies.includes(digest)) this.#unsaved.set(finger.id, digest);
  }

  addAll(occupants: readonly Occupant[]): void {
    for (const { data, owner } of occupants) if (data && typeof owner === 'object') this.add(owner.finger, data);
  }

  readonly save$: Observable<never> = defer(() => {
    const copies = new Map(this.#unsaved);
    this.#unsaved.clear();
    return copies.size === 0 || this.#failure ? EMPTY : this.store.update$((roster) => addCopies(roster, copies));
  }).pipe(
    ignoreElements(),
    catchError((error: unknown) => {
      this.#failure = error instanceof Error ? error : new Error(String(error));
      return EMPTY;
    }),
  );
}
