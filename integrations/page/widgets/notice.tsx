// What became of the last thing that was asked for.

import type { VNode } from 'preact';
import { filter, firstValueFrom, map, of, skip, startWith, Subject, switchMap, timeout, timer } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Pending } from '../../../lib/door/index.js';
import type { ResultOf } from '../../../lib/index.js';
import type { Person } from '../../../lib/people/index.js';
import { whyPending } from '../../words/index.js';
import { explain } from '../door/advice.js';
import { ask, isLost } from '../door/api.js';
import { useLatest } from '../door/hooks.js';
import { link$, people$, state$ } from '../door/live.js';
import { expectedOf, isSame } from './edit.js';

const SHOWN_MS = 6000;
const LISTED_WITHIN_MS = 2000;
/** The leader's state may come a little after its answer. */
const STATE_LAG_MS = 1000;

interface Notice {
  readonly text: string;
  readonly error?: unknown;
  readonly pending?: readonly Pending[] | undefined;
}

const notices = new Subject<Notice | undefined>();

export function notify(notice: Notice): void {
  notices.next(notice);
}

export function notifyFailure(error: unknown): void {
  notify({ text: '', error });
}

export function dismiss(): void {
  notices.next(undefined);
}

/** What to say of a failure. That the door did not answer is old news once it is back, but the doubt stays. */
export function failure$(error: unknown): Observable<string> {
  return link$.pipe(
    skip(1),
    filter((link) => link === 'live' && isLost(error)),
    map(() => 'The door is back. Look whether your last step was carried out, and try again if it was not.'),
    startWith(explain(error)),
  );
}

interface Result extends Pick<Notice, 'pending'> {
  readonly type: string;
  readonly person?: Person | undefined;
}

/** Waits a moment for the list of people to show what has become of someone. */
function listed(person: Person, isRemoved: boolean): Promise<unknown> {
  const isDone = (people: readonly Person[]): boolean => {
    const found = people.find(({ id }) => id === person.id);
    return found ? !isRemoved && isSame(expectedOf(person, found), person) : isRemoved;
  };
  const listed$ = people$.pipe(filter(({ data }) => data !== undefined && isDone(data.people)));
  return firstValueFrom(listed$.pipe(timeout({ first: LISTED_WITHIN_MS, with: () => of(0) })));
}

/** Makes a change, and says so, with the doors at which it does not hold yet. */
export async function change<E extends Result>(
  request$: Observable<E>,
  sentence: (result: ResultOf<E>) => string,
): Promise<ResultOf<E>> {
  const result = await ask(request$);
  if (result.person) await listed(result.person, result.type === 'removed');
  notify({ text: sentence(result), pending: result.pending });
  return result;
}

/** Good news goes by itself. Doors are named until they have caught up, and a failure stays. */
function life$(notice: Notice | undefined): Observable<Notice | undefined> {
  if (!notice) return of(undefined);
  const { pending = [], error } = notice;
  if (error !== undefined) return failure$(error).pipe(map((text) => ({ text, error })));
  if (pending.length === 0)
    return timer(SHOWN_MS).pipe(
      map(() => undefined),
      startWith(notice),
    );
  return stillPending$(pending).pipe(
    switchMap((still) => (still.length === 0 ? life$({ text: notice.text }) : of({ ...notice, pending: still }))),
  );
}

/** These doors, and from then on those of them that have not caught up. */
export function stillPending$(pending: readonly Pending[]): Observable<readonly Pending[]> {
  return timer(STATE_LAG_MS).pipe(
    switchMap(() => state$),
    map(({ behind }) => behind?.filter(({ door }) => pending.some((one) => one.door === door)) ?? pending),
    startWith(pending),
  );
}

export function Notices(): VNode {
  const notice = useLatest(() => notices.pipe(switchMap(life$)));
  const tone = notice?.error !== undefined ? 'bad' : notice?.pending?.length ? 'warn' : 'good';
  return (
    <div role="status" class="notices">
      {notice && (
        <div class="card notice">
          <span class={`dot ${tone}`} />
          <p>
            {notice.text} <PendingDoors pending={notice.pending} />
          </p>
          <button class="quiet" onClick={dismiss}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}

export function PendingDoors({ pending = [] }: Pick<Notice, 'pending'>): VNode | null {
  const reasons = pending.map(({ door, why }) => `${door} ${whyPending(why)}`);
  return pending.length === 0 ? null : <strong>It does not hold everywhere yet: {reasons.join('; ')}.</strong>;
}
