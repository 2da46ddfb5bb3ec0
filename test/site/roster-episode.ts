// One site through one seed's operations, judged only by what was asked for and what the leader answered.

import { concatMap, noop, pairwise } from 'rxjs';
import { createSiteKeys, parseKey } from '../../lib/site/keys.js';
import { decider } from '../../lib/people/access/decide.js';
import { removeGroup, setGroup, setRules } from '../../lib/people/access/edit.js';
import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { checkRoster } from '../../lib/people/format.js';
import { findByName } from '../../lib/people/find.js';
import { addFinger, fingersOf, remove, removeFinger, rename } from '../../lib/people/roster.js';
import { atOnce } from '../../lib/people/steps.js';
import { createEpisode } from './episode.js';
import { createHost } from './host.js';
import { press, templateOf } from './press.js';
import { createRules, HOURS, lacks, MOMENTS, rosterAdmits, START, valueIn, ZONE, type Write } from './rules.js';

const NAMES = ['Ann', 'Bob', 'Cho', 'Dee', 'Eli'];
const GROUPS = ['default', 'staff', 'guests'];
const YEAR = 365 * 86_400_000;
const { leaderKey, followerKey } = createSiteKeys();
const keys = { lead: parseKey(leaderKey, 'lead'), follow: parseKey(followerKey, 'follow') };

type Edit = (roster: Roster, person) => Roster | [Roster, string, object?];

/** The ids of the people who have a finger there, and of those fingers. */
const admitted = ({ people }: Roster) =>
  people.flatMap(({ id, fingers }) => fingers.flatMap((finger) => [id, finger.id]));
const summary = ({ people }: Roster) =>
  people
    .filter(({ fingers }) => fingers.length > 0)
    .map(({ id, name, fingers }) => `${id} ${name} ${fingers.map((finger) => finger.id).sort()}`)
    .sort()
    .join('; ');

/** Whom the product lets in by a roster, at each of the moments. */
const entries = (roster: Roster, door: string) =>
  MOMENTS.flatMap((moment) => {
    const denial = decider(roster, door, moment.at);
    return roster.people.filter((one) => one.fingers.length > 0 && !denial(one)).map(({ id }) => ({ id, moment }));
  });

/** Every change takes its stamp from the host's clock. */
function withClock<T>(clock: number, work: () => T): T {
  const { now } = Date;
  Date.now = () => clock;
  try {
    return work();
  } finally {
    Date.now = now;
  }
}

export function runRosterEpisode(seed: number, operations: number, tell: (line: string) => void = noop) {
  const { random, scheduler, broker, findings, count, convict, advance } = createEpisode(`site ${seed}`, tell);

  /** The people and fingers whose removal was asked for, and by door those that it has confirmed. */
  const doomed = new Set<string>();
  /** A file that leaves someone out, and has a tombstone for one of their fingers, has removed them. */
  const lostAFinger = new Set<string>();
  const confirmed = new Map<string, Set<string>>();
  const rules = createRules('office');
  const judgeRules = (door: string, roster: Roster, isFile = false) => {
    for (const { id, moment } of entries(roster, door)) {
      const why = rules.forbids(id, door, moment);
      const harm = why === 'seen' ? 'lifted' : 'against a rule';
      // What a door has only seen may still be on its way to the file.
      if (why === 'confirmed' || (why && !isFile))
        convict(`${harm}: ${door} admits ${id} on ${moment.date}, though it has ${why} a rule against that`);
    }
  };
  const judge = (host) => {
    judgeRules(host.id, host.roster());
    rules.see(host.id, host.roster());
    const back = admitted(host.roster()).find((id) => confirmed.get(host.id).has(id));
    if (back) convict(`admitted: ${host.id} has ${back} after it confirmed the removal`);
  };
  const onRoster = (host, roster$) => {
    // No design covers a door that starts on an older file and has heard from nobody.
    if (host.isPutBack) confirmed.get(host.id).clear();
    rules.restart(host.id, host.roster(), host.isPutBack);
    judge(host);
    return roster$.pipe(pairwise()).subscribe(([before, after]) => {
      tell(`${scheduler.now()}   ${host.id} r${after.revision}: ${summary(after)}`);
      judge(host);
      const kept = new Set(admitted(after));
      for (const person of before.people.filter(({ id }) => !doomed.has(id)))
        for (const { id } of person.fingers)
          if (!kept.has(id) && !doomed.has(id)) convict(`lost: ${host.id} dropped ${id}`);
      if (atOnce(checkRoster(after))._tag === 'Left') convict(`damaged: the roster of ${host.id} would not open`);
    });
  };
  const world = { scheduler, broker, keys, random, onRoster };
  const leader = createHost('office', 'lead', { ...emptyRoster(), revision: 1 }, world);
  const followers = ['back', 'side'].map((id) => createHost(id, 'follow', emptyRoster(), world));
  const hosts = [leader, ...followers];
  for (const { id } of hosts) confirmed.set(id, new Set());

  const allIsWell = () => {
    broker.loss = 0;
    for (const host of hosts) {
      host.diskFails = false;
      host.unlink();
      host.start();
    }
    advance(100);
    for (const host of hosts) host.link();
    advance(15_000);
  };
  allIsWell();
  for (const host of hosts) host.files = [host.file];

  const anyClock = () => random.pick([0, 0, 0, 0, -YEAR, YEAR]);
  /**
   * Changes the people through the leader or, if that is stopped, in its file, on a clock that is `skew` ahead. Beside the
   * roster, `edit` may give the id that must be gone then, or an id or a group with the rules that it has been given.
   */
  const change = (name: string, edit: Edit, skew = anyClock()) => {
    let removed: string;
    let writes: Write[] = [];
    const apply = (before: Roster) => {
      const clock = START + scheduler.now() + skew;
      const result = withClock(clock, () => edit(before, findByName(before, name)));
      const [roster, subject, fields] = Array.isArray(result) ? result : [result];
      if (subject && !fields) doomed.add((removed = subject));
      if (fields && !leader.diskFails) {
        tell(`${scheduler.now()}   ${subject} ${JSON.stringify(fields)} at ${clock}`);
        writes = Object.entries(fields).map(([field, value]) => rules.write(subject, field, value, clock));
        for (const host of followers) if (host.runs) rules.see(host.id, host.roster());
      }
      return roster;
    };
    if (!leader.runs) return void (leader.diskFails || leader.write(apply(leader.file)));
    const { site } = leader.door;
    const settle = (pending: { door: string }[]) => {
      const confirming = hosts.filter(({ id }) => !pending.some(({ door }) => door === id));
      if (writes.length > 0) {
        count(pending.length === 0 ? 'rule confirmed by all' : 'rule pending', JSON.stringify(pending));
        for (const host of confirming) {
          for (const write of writes)
            if (!rules.confirm(host.id, write) && !lacks(host.roster(), write))
              convict(`false receipt: ${host.id} never went by the ${write.field} of ${write.subject}`);
          if (host.runs) judgeRules(host.id, host.roster());
          if (!host.isPutBack) judgeRules(host.id, host.file, true);
        }
      }
      if (!removed) return;
      count(
        pending.length === 0 ? 'removal confirmed by all' : 'removal pending',
        `${removed} ${JSON.stringify(pending)}`,
      );
      for (const host of confirming) {
        confirmed.get(host.id).add(removed);
        const rosters = [...(host.runs ? [host.roster()] : []), ...(host.isPutBack ? [] : [host.file])];
        if (rosters.flatMap(admitted).includes(removed)) convict(`left out: ${host.id} would admit ${removed}`);
      }
    };
    const request = leader.people
      .storeFor('test')
      .update(apply)
      .pipe(concatMap(() => site.pending$({})))
      .subscribe({ next: settle, error: () => count('change failed') });
    leader.door.status.end$.subscribe(() => request.unsubscribe());
  };

  let serial = 0;
  const anyone = () => random.pick(NAMES as [string]);
  const anyHost = () => random.pick(hosts as [typeof leader]);
  const someOf = (items: string[]) => items.filter(() => random.chance(0.5));
  const exists = (roster: Roster, group: string) => !valueIn(roster, group, 'removed');
  const someoneListed = () => random.pick([anyone(), ...leader.roster().people.map(({ name }) => name)]);
  const set = (fieldsIn: (roster: Roster) => object, name = someoneListed(), skew?: number) => {
    const edit: Edit = (roster, person, fields = fieldsIn(roster)) =>
      person ? [setRules(roster, person, { ...fields, localZone: ZONE }), person.id, fields] : roster;
    change(name, edit, skew);
  };
  const putBack = (host, file: Roster) => {
    if (host === leader) rules.lose();
    host.isPutBack = true;
    host.write({ ...file });
  };
  const OPERATIONS = {
    enroll: (name = anyone(), n = ++serial) =>
      change(name, (roster) =>
        addFinger(roster, { id: `p${n}`, name }, { id: `f${n}`, template: templateOf(`f${n}`) }),
      ),
    remove: (name = anyone()) =>
      change(name, (roster, person) => (person ? [remove(roster, name), person.id] : roster)),
    'remove a finger': () =>
      change(anyone(), (roster, person) => {
        const finger = person?.fingers.at(-1);
        if (finger) lostAFinger.add(person.id);
        return finger ? [removeFinger(roster, person, finger), finger.id] : roster;
      }),
    rename: (name = anyone(), other = anyone()) =>
      change(name, (roster, person) => (person && !findByName(roster, other) ? rename(roster, name, other) : roster)),
    suspend: () => set(() => ({ suspended: true })),
    resume: () => set(() => ({ suspended: false })),
    'set groups': () => set((roster) => ({ groups: someOf(GROUPS).filter((group) => exists(roster, group)) })),
    'set a date': () =>
      set(() =>
        random.chance(0.5)
          ? { from: random.pick([null, '2031-01-07', '2031-01-08']) }
          : { until: random.pick([null, '2031-01-08', '2031-01-11']) },
      ),
    'set a group': (name = random.pick(GROUPS as [string])) =>
      change(anyone(), (roster) => {
        const fields = random.chance(0.5)
          ? { doors: random.chance(0.3) ? 'all' : someOf(hosts.map(({ id }) => id)) }
          : { hours: random.pick(Object.keys(HOURS) as [string]) };
        const fresh = !exists(roster, name) && { doors: 'all', hours: 'always', removed: false };
        return [setGroup(roster, { name, ...fields, localZone: ZONE }), name, { ...fresh, ...fields }];
      }),
    'remove a group': (name = random.pick(GROUPS.slice(1) as [string])) =>
      change(anyone(), (roster) =>
        exists(roster, name) && !roster.people.some(({ id }) => valueIn(roster, id, 'groups').includes(name))
          ? [removeGroup(roster, name), name, { removed: true }]
          : roster,
      ),
    // Chance alone seldom leaves a door with a higher stamp than the leader can know of.
    'suspend after a lost resumption': (name = someoneListed(), file = leader.file) => {
      set(() => ({ suspended: false }), name, random.pick([0, YEAR]));
      advance(500);
      leader.stop();
      putBack(leader, file);
      broker.retained.clear();
      leader.start();
      leader.link();
      advance(2000);
      set(() => ({ suspended: true }), name);
    },
    press: (host = anyHost(), moment = random.pick(MOMENTS as [(typeof MOMENTS)[0]])) => {
      const owners = host.runs && host.people ? host.roster().people.filter(({ fingers }) => fingers.length > 0) : [];
      if (owners.length === 0) return;
      const { id, fingers } = random.pick(owners);
      const outcome = press(host, fingers[0].id, moment.at);
      const roster = host.roster();
      if (!admitted(roster).includes(fingers[0].id)) return;
      const expected = rosterAdmits(roster, id, host.id, moment) ? `unlock ${id}, matched ${id}` : `denied ${id}`;
      count(outcome.startsWith('denied') ? 'press denied' : 'press let in', `${host.id} ${outcome}`);
      if (outcome !== expected) convict(`verdict: ${host.id} gave "${outcome}", and not "${expected}"`);
    },
    'put back a file': (host = anyHost()) => (tell(host.id), putBack(host, random.pick(host.files as [Roster]))),
    // As if it had been changed many times elsewhere, so that only the stamps show its age.
    'put back a file with a higher revision': () => {
      const revision = 1 + Math.max(...hosts.map((host) => host.roster().revision));
      putBack(leader, { ...random.pick(leader.files as [Roster]), revision });
    },
    'edit by hand': () => {
      rules.lose();
      const { people } = leader.file;
      const [victim, finger] = [people.at(-1), fingersOf(people)[0]];
      const dropsPerson = random.chance(0.5);
      if (dropsPerson && lostAFinger.has(victim?.id)) doomed.add(victim.id);
      const without = (person) => ({ ...person, fingers: person.fingers.filter((one) => one !== finger) });
      leader.write({
        ...leader.file,
        people: dropsPerson ? people.filter((one) => one !== victim) : people.map(without),
      });
    },
    'fail a disk': (host = anyHost()) => (tell(host.id), (host.diskFails = true)),
    stop: (host = anyHost()) => (tell(host.id), host.stop()),
    disconnect: (host = anyHost()) => (tell(host.id), host.unlink()),
    mend: (host = anyHost()) => (tell(host.id), (host.diskFails = false), host.start(), host.link(), (broker.loss = 0)),
    'restart the broker': () => {
      for (const host of hosts) host.unlink();
      if (random.chance(0.5)) broker.retained.clear();
      for (const host of hosts) if (random.chance(0.7)) host.link();
    },
    'lose messages': () => (broker.loss = 0.3),
    replay: () => broker.publish(...random.pick(broker.past as [[string, Buffer]]), true),
  };
  const weighted = [...Object.keys(OPERATIONS), ...Array(3).fill('enroll'), ...Array(10).fill('mend'), 'remove'];
  for (let done = 0; done < operations && !findings.violation; done++) {
    const operation = random.pick(weighted as [string]);
    count(operation);
    OPERATIONS[operation]();
    advance(random.pick([0, 20, 200, 2000, 4000]));
  }

  advance(4000);
  allIsWell();
  // Where the leader's file and the broker have both lost a change, the leader asks for that door's file.
  for (let repairs = 0; repairs < followers.length; repairs++) {
    const ahead = leader.door.site.list().doors.find(({ why }) => why === 'leader-behind');
    if (!ahead) break;
    count('repair by the manual', ahead.door);
    leader.stop();
    putBack(leader, followers.find(({ id }) => id === ahead.door).file);
    allIsWell();
  }
  const views = new Set(hosts.flatMap((host) => [summary(host.roster()), summary(host.file)]));
  if (views.size > 1) convict(`apart: ${[...views].join(' | ')}`);
  const listing = (all: { id: string; moment }[]) =>
    all
      .map(({ id, moment }) => `${id} ${moment.date}`)
      .sort()
      .join();
  const owners = leader.roster().people.filter(({ fingers }) => fingers.length > 0);
  const everyone = owners.flatMap(({ id }) => MOMENTS.map((moment) => ({ id, moment })));
  for (const host of hosts) {
    const due = listing(everyone.filter(({ id, moment }) => rosterAdmits(leader.roster(), id, host.id, moment)));
    for (const roster of [host.roster(), host.file]) {
      const actual = listing(entries(roster, host.id));
      if (actual !== due) convict(`apart: ${host.id} admits [${actual}], and the leader's roster [${due}]`);
    }
  }
  const behind = leader.door.site.list().doors.filter(({ why }) => why);
  if (behind.length > 0) convict(`apart: ${JSON.stringify(behind)}`);
  for (const host of hosts) host.stop();
  return findings;
}
