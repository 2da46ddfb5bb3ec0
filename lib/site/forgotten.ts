import { auditTime, catchError, concatMap, delay, EMPTY, filter, from, merge, tap, type Observable } from 'rxjs';
import { troubleOf } from '../door/events.js';
import { isFailure } from '../door/failure.js';
import type { Connection, Member } from './role.js';
import { topicOf } from './topics.js';
import type { Watch } from './watch.js';

/** A door that comes back publishes its state first, and is known again once it has answered the roll call. */
const RETURN_MS = 2000;

/** Has the broker drop what it retains for each door that is forgotten. Its state has the name of its last match. */
export function dropForgotten$(connection: Connection, member: Member, site: Watch): Observable<never> {
  const { status, people, otherTopicsOf } = member;
  const tried = new Set<string>();
  const leftovers = (): string[] =>
    (people.roster.doors ?? []).flatMap(({ id, forgotten }) =>
      forgotten && site.hasState(id) && !tried.has(id) ? id : [],
    );
  const drop$ = (door: string): Observable<never> => {
    tried.add(door);
    const topics = [...(otherTopicsOf?.(door) ?? []), topicOf(door, 'availability'), topicOf(door, 'state')];
    return from(topics).pipe(
      concatMap((topic) =>
        connection.publish$(topic, '', { retain: true }).pipe(
          catchError((error: unknown) => {
            if (!isFailure(error)) throw error;
            status.tell({
              type: 'problem',
              ...troubleOf(error, `The broker keeps a message of the forgotten door ${door}.`),
            });
            return EMPTY;
          }),
        ),
      ),
    );
  };
  return merge(site.news$, people.roster$).pipe(
    tap(() => tried.forEach((door) => site.isOnline(door) && tried.delete(door))),
    auditTime(0, status.scheduler),
    concatMap(leftovers),
    delay(RETURN_MS, status.scheduler),
    filter((door) => leftovers().includes(door)),
    concatMap(drop$),
  );
}
