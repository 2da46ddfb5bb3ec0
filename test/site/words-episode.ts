// One site of whole doors through one seed's troubles, judged by what it says: its health, its locks and its answers.

import { noop, timer } from 'rxjs';
import { setRules } from '../../lib/people/access/edit.js';
import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { findByName } from '../../lib/people/find.js';
import { addFinger, remove } from '../../lib/people/roster.js';
import { createSiteKeys } from '../../lib/site/keys.js';
import { createEpisode } from './episode.js';
import { createMachine, KEEPALIVE_MS } from './machine.js';
import { templateOf } from './press.js';
import { START, ZONE } from './rules.js';

const NAMES = ['Ann', 'Bob', 'Cho', 'Dee'];
const STALLS = [300, 3000, 8000, 14_000, 40_000];
const HOUR = 3_600_000;
const { leaderKey, followerKey } = createSiteKeys();

/** Everyone's access began an hour before the start, so a clock that is well behind turns them away. */
function withMember(roster: Roster, name: string, finger: string): Roster {
  const grown = addFinger(roster, { id: `p-${finger}`, name }, { id: finger, template: templateOf(finger) });
  return setRules(grown, findByName(grown, name), {
    from: new Date(START - HOUR).toISOString(),
    suspended: false,
    localZone: ZONE,
  });
}
const FOREIGN = withMember(emptyRoster(), 'Eve', 'eve');
const isSuspended = (roster: Roster, name: string) => findByName(roster, name)?.accessRules.suspended;

export function runWordsEpisode(seed: number, operations: number, tell: (line: string) => void = noop) {
  const { random, scheduler, broker, findings, count, convict, advance } = createEpisode(`words ${seed}`, tell);

  /** Who is on the roster, by what was saved or answered. */
  const members = new Map<string, { finger: string; suspended: boolean }>();
  /** By door: its last verdict, since when its lock has been failing, and the events that still await a `lock`. */
  const seen = new Map<string, { verdict?; failedAt?: number; awaited: Map<string, number> }>();
  const onEvent = (machine, event) => {
    tell(`${scheduler.now()}   ${machine.id} ${event.type} ${event.code ?? event.outcome ?? event.person?.name ?? ''}`);
    if (event.type === 'start') seen.set(machine.id, { awaited: new Map() });
    const door = seen.get(machine.id);
    if (event.type === 'matched' || event.type === 'no-match') door.verdict = event;
    if (event.type === 'matched' && event.person.name === 'Eve') convict(`foreign: ${machine.id} admits Eve`);
    if (event.type === 'matched' || event.type === 'unlock') door.awaited.set(event.id, scheduler.now());
    if (event.type !== 'lock') return;
    count(`lock ${event.outcome}`);
    const call = machine.calls.get(event.of);
    const truth = call ? ({ works: ['done'], fails: ['failed'] }[call.outcome] ?? ['stuck']) : ['busy', 'late'];
    // A stall can outlast the wait for a command that has ended.
    if (![...truth, ...(call ? ['stuck'] : [])].includes(event.outcome))
      convict(`untrue lock: ${machine.id} says ${event.outcome}, and it is ${truth.join(' or ')}`);
    if (!door.awaited.delete(event.of)) convict(`untrue lock: ${machine.id} has one too many`);
    if (call) door.failedAt = event.outcome === 'done' ? undefined : (door.failedAt ?? scheduler.now());
  };
  const world = { scheduler, broker, random, onEvent };
  const leader = createMachine('front', 'lead', emptyRoster(), { ...world, siteKey: leaderKey });
  const followers = [['back'], ['side', { capacity: 2 }]].map(([id, module]: [string, object]) =>
    createMachine(id, 'follow', emptyRoster(), { ...world, siteKey: followerKey }, module),
  );
  const machines = [leader, ...followers];
  const anyMachine = () => {
    const machine = random.pick(machines as [typeof leader]);
    return (tell(machine.id), machine);
  };
  const anyMember = () => random.pick([...members.keys()] as [string]);
  const isAwake = (machine) => machine.runs && !machine.isStalled;
  const wake = (machine) => machine.isStalled && advance(machine.wakesAt - scheduler.now() + 500);

  /** The files that are missing, or have a foreign one in their place. */
  const shelved = new Map<object, Roster>();
  const unplugged = new Set<object>();
  const shelve = (machine, file: Roster | undefined) => {
    // A change that the door has not read yet would leave with the file.
    advance(300);
    // A door whose own roster is new and empty may switch.
    if (!isAwake(machine) || shelved.has(machine) || machine.file.revision === 0) return;
    shelved.set(machine, machine.file);
    machine.write(file);
  };
  const unshelve = (machine) => shelved.has(machine) && (machine.write(shelved.get(machine)), shelved.delete(machine));
  const stop = (machine) => (machine.stop(), unshelve(machine), advance(100));
  const mend = (machine) => {
    unshelve(machine);
    machine.lock = 'works';
    if (unplugged.delete(machine)) machine.sim.plug();
    if (machine.skew !== 0) stop(machine);
    machine.skew = 0;
    machine.start();
    machine.link();
  };

  /** As the command line does when no door answers. */
  const inFile = (change: (roster: Roster) => Roster) => {
    unshelve(leader);
    // A leader that is awake has put its own changes there by then.
    advance(100);
    leader.write(change(leader.file));
  };
  const suspend = (name: string, suspended: boolean) => {
    inFile((roster) => setRules(roster, findByName(roster, name), { suspended }));
    members.get(name).suspended = suspended;
  };
  /** Has a request reach a door after `delay`, or when it wakes. One whose sender has gone is hung up on as it begins. */
  const send = (machine, kind: string, body: object, { delay = 0, hasGone = () => false, tellsAge = false }) => {
    const [{ door }, sentAt] = [machine, scheduler.now()];
    timer(delay, machine.scheduler).subscribe(() => {
      const age = tellsAge ? scheduler.now() - sentAt : undefined;
      const request = door.request$(kind, body, 'test', undefined, age).subscribe({
        error: ({ code }) => count(`request refused as ${code}`),
      });
      const watch = () => (hasGone() ? request.unsubscribe() : request.closed || machine.scheduler.schedule(watch, 1));
      if (kind === 'set') machine.scheduler.schedule(watch);
    });
  };
  /** Asks to resume someone, loses sight of the request by `trouble`, and then suspends them. */
  const abandon = (trouble: (name: string) => number) => {
    const name = anyMember();
    if (!isAwake(leader)) return;
    suspend(name, true);
    advance(600);
    const patience = trouble(name);
    suspend(name, true);
    advance(patience);
    wake(leader);
    advance(500);
    if (!isSuspended(leader.file, name)) convict(`overtaken: an old request has resumed ${name}`);
  };
  const resumption = (name: string) => ({ name, suspended: false });

  const press = (machine, finger: string) => {
    const door = seen.get(machine.id);
    door.verdict = undefined;
    machine.sim.person.tap(finger, 1200);
    advance(2000);
    return door.verdict;
  };
  /** What the leader says of each door. */
  const healths = () => {
    let doors = [];
    leader.door.requests.doors().subscribe({ next: (listed) => (doors = listed.doors), error: noop });
    return [{ door: leader.id, health: leader.state.health }, ...doors];
  };

  let serial = 0;
  const OPERATIONS = {
    enroll(name = random.pick(NAMES as [string]), finger = `f${++serial}`) {
      inFile((roster) => withMember(members.has(name) ? remove(roster, name) : roster, name, finger));
      members.set(name, { finger, suspended: false });
    },
    'suspend or resume': () => suspend(anyMember(), random.chance(0.3)),
    'edit a rule by hand'(name = anyMember()) {
      if (!isAwake(leader)) return;
      unshelve(leader);
      advance(500);
      const member = members.get(name);
      const suspended = (member.suspended = !member.suspended);
      const edited = (one) => (one.name === name ? { ...one, accessRules: { ...one.accessRules, suspended } } : one);
      inFile((roster) => ({ ...roster, people: roster.people.map(edited) }));
      advance(500);
      if (isSuspended(leader.file, name) !== suspended) convict(`reverted: the edit of ${name} is undone`);
    },
    'abandon a request to a stalled door': () =>
      abandon((name) => {
        let hasGone = false;
        send(leader, 'set', resumption(name), { hasGone: () => hasGone });
        advance(random.pick([0, 0, 10, 50]));
        // No stall is too short for a sender to give up.
        leader.stall(random.pick(STALLS as [number]));
        advance(100);
        hasGone = true;
        return 0;
      }),
    'publish a request to a stalled door': () =>
      abandon((name) => {
        leader.stall(random.pick(STALLS.slice(1) as [number]));
        send(leader, 'set', resumption(name), {});
        advance(2500);
        return 0;
      }),
    'abandon a request on its way': () =>
      abandon((name) => {
        const delay = random.pick([3000, 15_000, 35_000]);
        send(leader, 'set', resumption(name), { delay, tellsAge: true });
        advance(delay - 1000);
        return 1000;
      }),
    'hold up an unlock'(machine = anyMachine(), delay = random.pick(STALLS as [number])) {
      if (!isAwake(machine)) return;
      const [calls, byStall] = [machine.calls.size, random.chance(0.5)];
      if (byStall) machine.stall(delay);
      send(machine, 'unlock', {}, byStall ? {} : { delay, tellsAge: true });
      advance(delay + 500);
      if (delay > 10_000 && machine.calls.size > calls) convict(`late unlock: ${machine.id} ran it after ${delay} ms`);
    },
    press(machine = anyMachine()) {
      if (!isAwake(machine)) return;
      const finger = random.chance(0.2) ? 'eve' : members.get(anyMember()).finger;
      // The stall may fall between the press and its verdict.
      if (random.chance(0.2))
        scheduler.schedule(() => machine.stall(random.pick(STALLS as [number])), random.integer(100, 800));
      press(machine, finger);
    },
    'press while it unlocks'(machine = anyMachine()) {
      if (!isAwake(machine)) return;
      send(machine, 'unlock', {}, {});
      press(machine, members.get(anyMember()).finger);
    },
    look() {
      // A leader hears nothing while it is stalled.
      wake(leader);
      advance(KEEPALIVE_MS + 3000);
      if (!isAwake(leader)) return;
      // A lock can get stuck while the doors are tried, after the leader has spoken.
      const heardUntil = scheduler.now() - 1000;
      for (const { door, health } of healths()) {
        count(`health ${health}`, door);
        const machine = machines.find(({ id }) => id === door);
        const welcome = [...members].filter(([, { suspended }]) => !suspended);
        if (health !== 'ok' || welcome.length === 0) continue;
        const [name, { finger }] = random.pick(welcome as [(typeof welcome)[0]]);
        // The broker notices a stall only after a while.
        wake(machine);
        if (seen.get(door).failedAt <= heardUntil && machine.runs)
          convict(`untrue health: ${door} is ok with a lock that has failed`);
        else if (press(machine, finger)?.person?.name !== name)
          convict(`untrue health: ${door} is ok, and turns ${name} away`);
      }
    },
    stall: () => anyMachine().stall(random.pick(STALLS as [number])),
    stop: () => stop(anyMachine()),
    disconnect: () => anyMachine().unlink(),
    'kill the broker and a follower'() {
      for (const machine of machines) machine.unlink(false);
      stop(random.pick(followers as [typeof leader]));
      for (const machine of machines) machine.link();
    },
    'unplug a module': (machine = anyMachine()) => (unplugged.add(machine), machine.sim.unplug()),
    'break a lock': () => (anyMachine().lock = random.pick(['fails', 'fails', 'hangs'])),
    'set a clock back'(machine = random.pick(followers as [typeof leader])) {
      stop(machine);
      machine.skew = -14 * HOUR;
      machine.start();
      machine.link();
    },
    'delete a file': () => shelve(anyMachine(), undefined),
    'put a foreign file in place'(machine = anyMachine()) {
      shelve(machine, FOREIGN);
      advance(3000);
      if (isAwake(machine)) press(machine, 'eve');
    },
    'start without the file'(machine = anyMachine()) {
      // What the broker has never had is lost with the leader's file.
      if (machine === leader) {
        wake(leader);
        mend(leader);
        advance(4000);
      }
      stop(machine);
      machine.write(emptyRoster());
      mend(machine);
      if (machine !== leader) return;
      advance(3000);
      const lost = [...members].find(([name, { suspended }]) => isSuspended(leader.file, name) !== suspended);
      if (lost) convict(`not inherited: the new leader is wrong about ${lost[0]}`);
    },
    mend: () => mend(anyMachine()),
  };

  const { now } = Date;
  // Changes take their stamps from it. It stays off the doors' clocks, which would otherwise pass for real time.
  Date.now = () => START + scheduler.now() - 60_000;
  try {
    OPERATIONS.enroll();
    machines.forEach(mend);
    advance(5000);
    const weighted = [...Object.keys(OPERATIONS), 'enroll', 'look', 'press', 'press', ...Array(18).fill('mend')];
    for (let done = 0; done < operations && !findings.violation; done++) {
      const operation = random.pick(weighted as [string]);
      count(operation);
      OPERATIONS[operation]();
      advance(random.pick([0, 20, 200, 2000]));
    }

    // Doors that could never be `ok` would pass all of the above.
    machines.forEach(wake);
    machines.forEach(mend);
    advance(62_000);
    for (const { id } of machines)
      if (seen.get(id).awaited.size > 0) convict(`untrue lock: ${id} has a match or a request with no outcome`);
    for (const machine of machines) send(machine, 'unlock', {}, {});
    advance(5000);
    const unwell = healths().filter(({ door, health }) => health !== 'ok' && !(door === 'side' && members.size > 2));
    if (unwell.length > 0) convict(`never well: ${JSON.stringify(unwell)} ${JSON.stringify(leader.state.problems)}`);
    machines.forEach(stop);
  } finally {
    Date.now = now;
  }
  return findings;
}
