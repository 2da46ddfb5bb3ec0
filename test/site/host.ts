import { concatMap, merge, of, Subject, Subscription, throwError, timer } from 'rxjs';
import { openPeople$ } from '../../lib/door/people.js';
import { Status } from '../../lib/door/status.js';
import type { Roster } from '../../lib/people/index.js';
import { follow } from '../../lib/site/follow.js';
import { presence$ } from '../../lib/site/index.js';
import { lead } from '../../lib/site/lead.js';

/** One door's machine: a disk that outlives its runs, and the site's code without a module. */
export function createHost(
  id: string,
  role: 'lead' | 'follow',
  first: Roster,
  { scheduler, broker, keys, random, onRoster },
) {
  const changes = new Subject<void>();
  let run = Subscription.EMPTY;
  let link = Subscription.EMPTY;
  let part;

  const host = {
    id,
    file: first,
    files: [] as Roster[],
    diskFails: false,
    /** Whether the file is an older one that the door has not yet written over. */
    isPutBack: false,
    door: undefined,
    people: undefined,
    get runs() {
      return !run.closed;
    },
    get isLinked() {
      return !link.closed;
    },
    write(roster: Roster) {
      host.files.push((host.file = roster));
      changes.next();
    },
    start() {
      if (host.runs) return;
      const status = new Status({ sensor: 'ready', role }, scheduler);
      const store = {
        load: () => of(host.file),
        update: (change) =>
          timer(host.runs ? random.integer(0, 40) : 0, scheduler).pipe(
            concatMap(() => {
              const next = change(host.file);
              if (host.diskFails) return throwError(() => new Error('The disk fails.'));
              host.isPutBack = false;
              if (next !== host.file) host.write(next);
              return of(next);
            }),
          ),
        changes$: changes.pipe(concatMap(() => timer(random.integer(0, 100), scheduler))),
      };
      status.start();
      host.door = { id, status };
      host.people = undefined;
      run = new Subscription(() => (host.unlink(), status.end()));
      run.add(
        openPeople$(store, { door: id, role }, { status }).subscribe((people) => {
          host.people = people;
          part = { lead, follow }[role]({ id, status, people, keys: keys[role] });
          host.door.site = part.site;
          run.add(merge(people.work$(), part.work$).subscribe());
          run.add(onRoster(host, people.roster$));
          run.add(
            people.tried$?.subscribe(({ following }) => status.record({ type: 'found', revision: following.complete })),
          );
        }),
      );
    },
    stop: () => run.unsubscribe(),
    link() {
      if (!host.runs || !host.people || host.isLinked) return;
      link = new Subscription(() => broker.publish(`r301t/${id}/availability`, Buffer.from('offline'), true));
      const connection = broker.connect(link);
      const available$ = presence$(connection as never, { id, state$: host.door.status.state$ });
      link.add(part.exchange$(connection as never, available$).subscribe());
    },
    unlink: () => link.unsubscribe(),
    /** What it goes by now or, if it is stopped, would go by at its start. */
    roster: (): Roster => (host.runs && host.people ? host.people.roster : host.file),
  };
  return host;
}
