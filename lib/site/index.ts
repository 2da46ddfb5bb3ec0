// One roster at many doors, over any broker. It needs Node, and is no entry point of the package.

import { concat, concatMap, EMPTY, merge, of, tap, type Observable } from 'rxjs';
import type { Door } from '../door/index.js';
import { invalid } from '../door/options.js';
import { PARTS } from '../door/parts.js';
import type { Connection } from './connection.js';
import { Follower } from './follow.js';
import { parseKey } from './keys.js';
import { Leader } from './lead.js';
import { topicOf } from './topics.js';

export type { Connection, Message } from './connection.js';
export { createSiteKeys, type SiteKeys } from './keys.js';
export { jsonOf, lastLevelOf, topicOf } from './topics.js';

/** A door's part in its site. */
export interface Role {
  /** Its work on one connection. It starts `then$` once the broker has shown that it allows that work. */
  exchange$(connection: Connection, then$: Observable<never>): Observable<never>;
}

/** Emits a door's role, and does its work that needs no broker. It throws at once for a key that does not fit. */
export function joinSite$(door: Door, siteKey: string | undefined): Observable<Role> {
  const parts = PARTS.get(door.requests);
  const name = parts?.status.current.role;
  if (!parts && siteKey) throw invalid('A site needs its door and its adapter from one copy of r301t.');
  if (!parts || !name) return of({ exchange$: (_, then$) => then$ });
  const keys = parseKey(siteKey, name);
  return parts.people$.pipe(
    concatMap((people) => {
      const role = people && new (name === 'lead' ? Leader : Follower)(parts, people, keys);
      return role ? merge(role.work$(), of(role)) : EMPTY;
    }),
  );
}

/** Publishes a door's state as it changes. The first goes ahead of `online`, so that an old one is never taken for it. */
export function presence$(
  connection: Connection,
  door: Pick<Door, 'id' | 'state$'>,
  onOnline?: () => void,
): Observable<never> {
  const say$ = (name: string, text: string): Observable<never> =>
    connection.publish$(topicOf(door.id, name), text, { retain: true });
  const online$ = say$('availability', 'online').pipe(tap({ complete: onOnline }));
  return door.state$.pipe(
    concatMap((state, i) => concat(say$('state', JSON.stringify(state)), i === 0 ? online$ : EMPTY)),
  );
}
