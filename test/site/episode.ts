// One site through one seed's operations, judged only by what was asked for and what the leader answered.

import { concatMap, noop, pairwise, VirtualTimeScheduler } from 'rxjs';
import { createSiteKeys, parseKey } from '../../integrations/mqtt/site/keys.js';
import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { checkRoster } from '../../lib/people/format.js';
import { addFinger, findByName, fingersOf, remove, removeFinger, rename } from '../../lib/people/roster.js';
import { Random } from '../../transports/simulator/random.js';
import { createBroker } from './broker.js';
import { createHost } from './host.js';

export const EPISODE = 100;
const NAMES = ['Ann', 'Bob', 'Cho', 'Dee', 'Eli'];
const YEAR = 365 * 86_400_000;
const { leaderKey, followerKey } = createSiteKeys();
const keys = { lead: parseKey(leaderKey, 'lead'), follow: parseKey(followerKey, 'follow') };

/** The ids of the people who have a finger there, and of those fingers. */
const admitted = ({ people }: Roster) =>
  people.flatMap(({ id, fingers }) => fingers.flatMap((finger) => [id, finger.id]));
const summary = ({ people }: Roster) =>
  people
    .filter(({ fingers }) => fingers.length > 0)
    .map(({ id, name, fingers }) => `${id} ${name} ${fingers.map((finger) => finger.id).sort()}`)
    .sort()
    .join('; ');

export function runEpisode(seed: number, tell: (line: string) => void = noop) {
  const random = new Random(`site ${seed}`);
  const scheduler = new VirtualTimeScheduler();
  const broker = createBroker(scheduler, random);
  const counts: Record<string, number> = {};
  let violation: string;
  const count = (what: string, detail = '') => {
    counts[what] = (counts[what] ?? 0) + 1;
    tell(`${scheduler.now()} ${what} ${detail}`);
  };
  const convict = (harm: string) => (tell(`HARM ${harm}`), (violation ??= harm));
  const advance = (ms: number) => {
    scheduler.maxFrames = scheduler.frame + ms;
    scheduler.schedule(noop, ms);
    scheduler.flush();
  };

  /** The people and fingers whose removal was asked for, and by door those that it has confirmed. */
  const doomed = new Set<string>();
  /** A file that leaves someone out, and has a tombstone for one of their fingers, has removed them. */
  const lostAFinger = new Set<string>();
  const confirmed = new Map<string, Set<string>>();
  const judge = (host) => {
    const back = admitted(host.roster()).find((id) => confirmed.get(host.id).has(id));
    if (back) convict(`admitted: ${host.id} has ${back} after it confirmed the removal`);
  };
  const onRoster = (host, roster$) => {
    // No design covers a door that starts on an older file and has heard from nobody.
    if (host.isPutBack) confirmed.get(host.id).clear();
    judge(host);
    return roster$.pipe(pairwise()).subscribe(([before, after]) => {
      tell(`${scheduler.now()}   ${host.id} r${after.revision}: ${summary(after)}`);
      judge(host);
      const kept = new Set(admitted(after));
      for (const person of before.people.filter(({ id }) => !doomed.has(id)))
        for (const { id } of person.fingers)
          if (!kept.has(id) && !doomed.has(id)) convict(`lost: ${host.id} dropped ${id}`);
      if (checkRoster(after)._tag === 'Left') convict(`damaged: the roster of ${host.id} would not open`);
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

  /** Changes the people through the leader or, if that is stopped, in its file. `removes` gives what must be gone then. */
  const change = (name: string, edit: (roster: Roster, person) => Roster | [Roster, string]) => {
    let removed: string;
    const apply = (roster: Roster) => {
      [roster, removed] = [edit(roster, findByName(roster, name))].flat() as [Roster, string];
      if (removed) doomed.add(removed);
      return roster;
    };
    if (!leader.runs) return void (leader.diskFails || leader.write(apply(leader.file)));
    const { site } = leader.door;
    const settle = (pending: { door: string }[]) => {
      if (!removed) return;
      count(
        pending.length === 0 ? 'removal confirmed by all' : 'removal pending',
        `${removed} ${JSON.stringify(pending)}`,
      );
      for (const host of hosts.filter(({ id }) => !pending.some(({ door }) => door === id))) {
        confirmed.get(host.id).add(removed);
        const rosters = [...(host.runs ? [host.roster()] : []), ...(host.isPutBack ? [] : [host.file])];
        if (rosters.flatMap(admitted).includes(removed)) convict(`left out: ${host.id} would admit ${removed}`);
      }
    };
    const request = leader.people
      .storeFor('test')
      .update(apply)
      .pipe(concatMap(() => site.confirm$(false)))
      .subscribe({ next: settle, error: () => count('change failed') });
    leader.door.status.end$.subscribe(() => request.unsubscribe());
  };

  let serial = 0;
  const anyone = () => random.pick(NAMES as [string]);
  const anyHost = () => random.pick(hosts as [typeof leader]);
  const clock = () => YEAR + scheduler.now() + random.pick([0, 0, -YEAR, YEAR]);
  const OPERATIONS = {
    enroll: (name = anyone(), n = ++serial) =>
      change(name, (roster) => {
        const template = new Uint8Array(512).fill(1).fill(n, 0, 1);
        return addFinger(roster, { id: `p${n}`, name }, { id: `f${n}`, template });
      }),
    remove: (name = anyone()) =>
      change(name, (roster, person) => (person ? [remove(roster, name), person.id] : roster)),
    'remove a finger': () =>
      change(anyone(), (roster, person) => {
        const finger = person?.fingers.at(-1);
        if (finger) lostAFinger.add(person.id);
        return finger ? [removeFinger(roster, person, finger), finger.id] : roster;
      }),
    rename: (name = anyone(), other = anyone()) =>
      change(name, (roster, person) =>
        person && !findByName(roster, other) ? rename(roster, name, other, clock()) : roster,
      ),
    'put back a file': (host = anyHost()) => {
      tell(host.id);
      host.isPutBack = true;
      host.write({ ...random.pick(host.files as [Roster]) });
    },
    'edit by hand': () => {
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
  const weighted = [...Object.keys(OPERATIONS), ...Array(3).fill('enroll'), ...Array(9).fill('mend'), 'remove'];
  for (let done = 0; done < EPISODE && !violation; done++) {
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
    leader.isPutBack = true;
    leader.write(followers.find(({ id }) => id === ahead.door).file);
    allIsWell();
  }
  const views = new Set(hosts.flatMap((host) => [summary(host.roster()), summary(host.file)]));
  if (views.size > 1) convict(`apart: ${[...views].join(' | ')}`);
  const behind = leader.door.site.list().doors.filter(({ why }) => why);
  if (behind.length > 0) convict(`apart: ${JSON.stringify(behind)}`);
  for (const host of hosts) host.stop();
  return { counts, violation };
}

export function runCampaign(operations: number, firstSeed: number) {
  const [counts, violations] = [{} as Record<string, number>, [] as string[]];
  for (let seed = firstSeed; seed < firstSeed + operations / EPISODE; seed++) {
    const episode = runEpisode(seed);
    for (const [what, count] of Object.entries(episode.counts)) counts[what] = (counts[what] ?? 0) + count;
    if (episode.violation) violations.push(`${seed}: ${episode.violation}`);
  }
  return { counts, violations };
}
