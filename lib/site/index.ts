// One roster at many doors, over any broker. It needs Node, and is no entry point of the package.

import { concat, concatMap, EMPTY, filter, finalize, ignoreElements, merge, of, tap, type Observable } from 'rxjs';
import type { Door } from '../door/index.js';
import { invalid } from '../door/options.js';
import { PARTS } from '../door/parts.js';
import { follow } from './follow.js';
import { parseKey } from './keys.js';
import { lead } from './lead.js';
import type { Connection, Member, Role } from './role.js';
import { topicOf } from './topics.js';

export type { Connection, Message, Role } from './role.js';
export { lastLevelOf, topicOf } from './topics.js';

/** Emits a door's role, and does its work that needs no broker. It throws at once for a key that does not fit. */
export function joinSite$(
  door: Door,
  siteKey: string | undefined,
  otherTopicsOf?: Member['otherTopicsOf'],
): Observable<Role> {
  const parts = PARTS.get(door.requests);
  const name = parts?.status.current.role;
  if (!parts && siteKey) throw invalid('A site needs its door and its adapter from one copy of r301t.');
  if (!parts || !name) return of({ work$: EMPTY, exchange$: (_, then$) => then$ });
  const keys = parseKey(siteKey, name);
  return parts.people$.pipe(
    filter(Boolean),
    concatMap((people) => {
      const role = { lead, follow }[name]({ ...parts, people, keys, otherTopicsOf });
      parts.site = role.site;
      return merge(role.work$.pipe(ignoreElements()), of(role));
    }),
    // What a leader knew of its followers would otherwise confirm changes that it no longer publishes.
    finalize(() => (parts.site = undefined)),
  );
}

/** Publishes a door's state as it changes. The first goes ahead of `online`, so that an old one is never taken for it. */
export function presence$(connection: Connection, { id, state$ }: Door, onOnline?: () => void): Observable<never> {
  const say$ = (name: string, text: string): Observable<never> =>
    connection.publish$(topicOf(id, name), text, { retain: true });
  const online$ = say$('availability', 'online').pipe(tap({ complete: onOnline }));
  return state$.pipe(concatMap((state, i) => concat(say$('state', JSON.stringify(state)), i === 0 ? online$ : EMPTY)));
}
