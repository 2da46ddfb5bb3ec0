import { concatMap, identity, NEVER, of, Subject, Subscription, switchMap, tap, throwError, timer } from 'rxjs';
import { door$ } from '../../lib/door/index.js';
import { createSensor, SensorError } from '../../lib/index.js';
import type { Roster } from '../../lib/people/index.js';
import { joinSite$, presence$, topicOf } from '../../lib/site/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { START } from './rules.js';

/** A broker gives up on a client that has been silent this long. */
export const KEEPALIVE_MS = 15_000;

/** A whole door on virtual time, with a module, a lock, a disk and a clock of its own. Its process can stall. */
export function createMachine(
  id: string,
  role,
  first: Roster,
  { scheduler: time, broker, siteKey, random, onEvent },
  module = {},
) {
  const [changes, links] = [new Subject<void>(), new Subject<Subscription>()];
  let [run, link, sensor] = [Subscription.EMPTY, Subscription.EMPTY, undefined];
  let hasWill = true;
  const scheduler = {
    now: () => START + time.now() + machine.skew,
    schedule: (work, delay = 0, state?) =>
      time.schedule(
        function (given) {
          if (machine.isStalled) this.schedule(given, machine.wakesAt - time.now());
          else work.call(this, given);
        },
        delay,
        state,
      ),
  };
  const missing$ = throwError(() => new SensorError('invalid-file', 'There is no such people file.'));
  const store = {
    load: () => (machine.file ? of(machine.file) : missing$),
    // As a file's, a save goes on when nobody waits for it, and starts over if the file has changed since it was read.
    update(change) {
      const saved = new Subject<Roster>();
      const after$ = (ms: number, next) => timer(ms, scheduler).pipe(concatMap(next));
      const save$ = after$(random.integer(1, 40), (_, __, read = machine.file) =>
        after$(2, () => (!read ? missing$ : read === machine.file ? of(machine.write(change(read))) : save$)),
      );
      run.add(save$.subscribe(saved));
      return saved;
    },
    changes$: changes.pipe(concatMap(() => timer(random.integer(0, 100), scheduler))),
  };
  const unlock = ({ id: event }) => {
    const { lock } = machine;
    const call = { at: time.now(), outcome: undefined };
    machine.calls.set(event, call);
    if (lock === 'hangs') return NEVER;
    return timer(random.pick([10, 3000]), scheduler).pipe(
      tap(() => (call.outcome = lock)),
      lock === 'fails' ? concatMap(() => throwError(() => new Error('The relay is dead.'))) : identity,
    );
  };
  const site = (door) =>
    joinSite$((machine.door = door), siteKey).pipe(
      switchMap((part) =>
        links.pipe(
          switchMap((life) => {
            if (life.closed) return [];
            const connection = broker.connect(life, scheduler) as never;
            return part.exchange$(connection, presence$(connection, door));
          }),
        ),
      ),
    );

  const machine = {
    id,
    sim: undefined,
    door: undefined,
    state: undefined,
    file: first as Roster | undefined,
    skew: 0,
    wakesAt: 0,
    lock: 'works' as 'works' | 'fails' | 'hangs',
    /** Each call of the lock, by its event's id. */
    calls: new Map<string, { at: number; outcome: string }>(),
    scheduler,
    get runs() {
      return !run.closed;
    },
    get isStalled() {
      return machine.wakesAt > time.now();
    },
    get isLinked() {
      return !link.closed;
    },
    write(roster: Roster | undefined) {
      if (roster !== machine.file) changes.next(void (machine.file = roster));
      return roster;
    },
    start() {
      if (machine.runs) return;
      run = new Subscription();
      sensor = createSensor(machine.sim.connect({ touchLine: true }), { scheduler });
      const watch = (door) => door.state$.pipe(tap((state) => (machine.state = state)));
      run.add(
        door$({ door: id, role, sensor, store, unlock }, site, watch).subscribe((event) => onEvent(machine, event)),
      );
    },
    stop() {
      machine.unlink();
      machine.wakesAt = 0;
      run.unsubscribe();
      void sensor?.close();
    },
    /** What has waited runs as it wakes, in its order. */
    stall(ms: number) {
      if (!machine.runs || machine.isStalled) return;
      machine.wakesAt = time.now() + ms;
      const stalled = link;
      if (ms > KEEPALIVE_MS) run.add(time.schedule(() => stalled.unsubscribe(), KEEPALIVE_MS));
    },
    link() {
      if (!machine.runs || machine.isStalled || machine.isLinked) return;
      const life = (link = new Subscription());
      life.add(() => hasWill && broker.publish(topicOf(id, 'availability'), Buffer.from('offline'), true));
      life.add(() => run.add(scheduler.schedule(() => link.closed && links.next(link))));
      links.next(life);
    },
    /** A broker that is killed publishes no will. */
    unlink(withWill = true) {
      hasWill = withWill;
      link.unsubscribe();
      hasWill = true;
    },
  };
  machine.sim = createSimulator({ scheduler: time, ...module });
  return machine;
}
