import { BehaviorSubject, EMPTY, Subject, Subscription, switchMap, takeUntil, throwError, using } from 'rxjs';
import { door$ } from '../../lib/door/index.js';
import { shareLog } from '../../lib/door/parts.js';
import { createSensor, orThrow, SensorError } from '../../lib/index.js';
import { emptyRoster, formatRoster, memoryStore, parseRoster } from '../../lib/people/index.js';
import { joinSite$, presence$, topicOf } from '../../lib/site/index.js';
import { createSiteKeys } from '../../lib/site/keys.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { Random } from '../../transports/simulator/random.js';
import { clock } from '../support/rig.js';
import { createBroker } from './broker.js';

const GIVE_UP_MS = 30_000;

export const verdictsAt = (door, ...fingers) => fingers.map((finger) => door.press(finger));

/** Running doors and their broker, on virtual time. A door that is started again has the module and the roster that it had. */
export function siteRig() {
  const { scheduler, advance, start, result } = clock();
  // A door whose clock is far behind the stamps of its roster keeps out those with dates.
  scheduler.frame = Date.now() + 60_000;
  const broker = createBroker(scheduler, new Random('site'));
  const isUp = new BehaviorSubject(true);
  const keys = createSiteKeys();
  const earlier = new Map();
  const newModule = (options = {}) => createSimulator({ scheduler, ...options });

  /** Lets time pass until `condition` gives something, and gives that. */
  function until(condition) {
    for (let waited = 0; waited < GIVE_UP_MS; waited += 10) {
      const value = condition();
      if (value) return value;
      advance(10);
    }
    throw new Error(`It never came true: ${condition}`);
  }

  function adapter(door, siteKey) {
    const connected$ = (role) =>
      using(
        () => new Subscription(() => broker.publish(topicOf(door.id, 'availability'), Buffer.from('offline'), true)),
        (life: Subscription) => {
          const connection = broker.connect(life) as never;
          return role.exchange$(connection, presence$(connection, door));
        },
      );
    return joinSite$(door, siteKey).pipe(
      switchMap((role) => isUp.pipe(switchMap((up) => (up ? connected$(role) : EMPTY)))),
    );
  }

  /** `saving` wraps each save. */
  function startDoor(id, role, options) {
    const { sim = earlier.get(id)?.sim ?? newModule(), siteKey, logbook, skew, saving = (save) => save() } = options;
    const { roster = earlier.get(id)?.roster() ?? emptyRoster() } = options;
    const disk = memoryStore(orThrow(parseRoster(formatRoster(roster))));
    const store = { ...disk, update: (change) => saving(() => disk.update(change)) };
    const skewed = { now: () => scheduler.now() + skew, schedule: scheduler.schedule.bind(scheduler) };
    const sensor = createSensor(sim.transport, skew && { scheduler: skewed });
    const since = broker.past.length;
    const leaves = new Subject<void>();
    let door;
    const running = start(
      door$(
        { door: id, role, sensor, store },
        (given) => adapter((door = given), siteKey).pipe(takeUntil(leaves)),
        (given) => logbook && (shareLog(given, logbook), logbook.keep$(given)),
      ),
    );
    const wait = (condition) =>
      until(() => {
        if (running.error) throw running.error;
        return condition();
      });
    const now = (roster$) => start(roster$).result;
    const { events } = running;
    const verdicts = () => events.filter(({ type }) => type === 'matched' || type === 'no-match');
    /** The last that this run has published. */
    const state = () => {
      const found = broker.past.findLast(([topic], i) => i >= since && topic === topicOf(id, 'state'));
      return found && JSON.parse(found[1].toString());
    };
    const one = {
      sim,
      events,
      state,
      stop: () => (running.stop(), void sensor.close(), advance(100)),
      /** Ends its adapter, as a failure under `keepRunning` does. */
      leave: () => leaves.next(),
      loseFile: () => (store.load = fullDisk),
      roster: () => now(disk.load()),
      file: () => formatRoster(one.roster()),
      /** As another writer of its store. */
      change: (change) => now(disk.update(change)),
      ask: (kind, body?) => result(door.request$(kind, body, 'test')),
      emits: (code) => wait(() => events.find((event) => event.code === code)),
      says: (words) => wait(() => events.find(({ message }) => message?.includes(words))),
      shows: (code) => wait(() => state()?.problems.some((problem) => problem.code === code)),
      calm: () => wait(() => state()?.problems.length === 0),
      at: (revision) => wait(() => state()?.revision === revision),
      /** For a leader, until it knows this many doors and none is behind. */
      inStep: (count) =>
        wait(() => {
          const { doors } = one.ask('doors');
          return doors.length === count && doors.every(({ why }) => !why);
        }),
      /** Gives the name that matched, the reason for a denial, or `no-match`. */
      press(finger) {
        const before = verdicts().length;
        advance(500);
        sim.person.press(finger);
        const verdict = wait(() => verdicts()[before]);
        sim.person.lift();
        return verdict.person?.name ?? verdict.denied?.reason ?? verdict.type;
      },
    };
    earlier.set(id, one);
    return one;
  }

  return {
    broker,
    advance,
    until,
    newModule,
    leader: (roster?, id = 'front', options = {}) =>
      startDoor(id, 'lead', { roster, siteKey: keys.leaderKey, ...options }),
    follower: (id = 'back', options = {}) => startDoor(id, 'follow', { siteKey: keys.followerKey, ...options }),
    /** It forgets all that it has retained. */
    stopBroker: () => (isUp.next(false), broker.retained.clear()),
    startBroker: () => isUp.next(true),
  };
}

/** For `saving`. It fails as a people file does. */
export const fullDisk = () => throwError(() => new SensorError('invalid-file', 'No space is left.'));
