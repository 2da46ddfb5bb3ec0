import { connectAsync } from 'mqtt';
import { equal } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { toPromise } from 'r301t';
import { removePerson$ } from 'r301t/people';
import { filter, firstValueFrom, map, merge } from 'rxjs';
import { kB, liveBytes, median, now, type Row } from './figures.js';
import { people } from './remote.js';
import { openSite } from './site.js';

type Site = Awaited<ReturnType<typeof openSite>>;

const NAMES = people(1000);
const CHANGES = 3;
const PRESSES = 15;
const RECONNECTIONS = 1000;
const MAX_GROWTH = 250_000;
/** Lets the modules see an empty glass, and finish what a change has started. */
const REST_MS = 1000;

/** A change at the leader, on its way to every door. */
export async function* doors(): AsyncGenerator<Row> {
  for (const size of [5, 50]) {
    const site = await openSite(size, NAMES);
    const [removals, arrivals] = [[], []];
    let others = 0;
    for (let i = 0; i < CHANGES; i++) {
      const [leaver, newcomer] = [(await site.store.load()).people[0], site.memberOf(`newcomer ${i}`)];
      const moves = otherMoves$(site, [leaver, newcomer]).subscribe(() => others++);
      removals.push(await remove(site, leaver.name));
      arrivals.push(await add(site, newcomer));
      moves.unsubscribe();
    }
    yield within(`A removal holds at ${size} doors`, Math.max(...removals), 1000);
    yield within(`A new person is matched at ${size} doors`, Math.max(...arrivals), 2000);
    yield { name: `Other templates moved, ${size} doors`, figure: `${others}`, target: '0', pass: others === 0 };
    yield within(`Last answer to subscriber, ${size} doors`, median(await delays(site)), 10);
    if (size === 50) yield await memory(site);
    await site.close();
  }
}

function within(name: string, ms: number, target: number): Row {
  return { name, figure: `${ms.toFixed(ms < 100 ? 1 : 0)} ms`, target: `≤ ${target} ms`, pass: ms <= target };
}

async function remove({ store, doors, reach }: Site, name: string): Promise<number> {
  const revision = (await store.load()).revision + 1;
  const start = now();
  const removed = toPromise(removePerson$(store, { name }));
  const times = doors.map(async ({ id, press }) => {
    const synced = reach(id, 'revision', revision);
    const { at } = await reach(id, 'latest', revision);
    equal((await press(name)).type, 'no-match');
    await synced;
    return at - start;
  });
  await Promise.all([removed, ...times]);
  await sleep(REST_MS);
  return Math.max(...(await Promise.all(times)));
}

async function add({ store, doors, reach }: Site, member): Promise<number> {
  const revision = (await store.load()).revision + 1;
  const start = now();
  const times = doors.map(async ({ id, sim, press }) => {
    const synced = reach(id, 'revision', revision);
    await firstValueFrom(sim.log$.pipe(filter(({ type }) => type === 'store')));
    equal((await press(member.name)).person?.id, member.id);
    const time = now() - start;
    await synced;
    return time;
  });
  await Promise.all([store.update((old) => ({ ...old, revision, people: [...old.people, member] })), ...times]);
  await sleep(REST_MS);
  return Math.max(...(await Promise.all(times)));
}

/** Emits for each template of anyone else that is published, or that a module uploads, stores or deletes. */
function otherMoves$({ doors, messages$ }: Site, members) {
  const topics = members.map(({ fingers }) => `r301t/site/finger/${fingers[0].id}`);
  const isOther = (finger) => finger !== undefined && !members.some(({ name }) => name === finger);
  return merge(
    messages$.pipe(filter(({ topic }) => topic.startsWith('r301t/site/finger/') && !topics.includes(topic))),
    ...doors.map(({ sim }) => moved$(sim).pipe(filter(isOther))),
  );
}

/** Whose template it is, each time. LoadChar alone only tests a slot, and puts nothing on the wire. */
function moved$(sim) {
  const loaded = new Map<number, string>();
  return sim.log$.pipe(
    map(({ type, name, parameters, finger }) => {
      if (name === 'LoadChar') loaded.set(parameters[0], sim.whoIs(Buffer.from(parameters).readUInt16BE(1)));
      if (name === 'DownChar') loaded.delete(parameters[0]);
      if (name === 'UpChar') return loaded.get(parameters[0]);
      return type === 'store' || type === 'delete' ? finger : undefined;
    }),
  );
}

async function delays({ doors, next }: Site): Promise<number[]> {
  const times = [];
  for (let i = 0; i < PRESSES; i++) {
    const { id, press } = doors[i % doors.length];
    const [{ at }, { type, answeredAt }] = await Promise.all([next(`r301t/${id}/event`), press(NAMES.at(-1))]);
    equal(type, 'matched');
    times.push(at - answeredAt);
  }
  return times;
}

/** A client that takes a door's id makes the broker drop that door. */
async function memory({ url, doors, next }: Site): Promise<Row> {
  const drop = async ({ id }) => {
    const back = next(`r301t/${id}/availability`, (text) => text === 'online');
    await (await connectAsync(url, { clientId: `r301t-${id}`, reconnectPeriod: 0 })).endAsync();
    await back;
  };
  const after = async (rounds: number) => {
    for (let i = 0; i < rounds; i++) await Promise.all(doors.map(drop));
    await sleep(1000);
    return liveBytes();
  };
  const before = await after(5);
  const growth = (await after(RECONNECTIONS / doors.length)) - before;
  const name = 'Heap growth over a thousand reconnections to the broker';
  return { name, figure: kB(growth), target: `< ${kB(MAX_GROWTH)}`, pass: growth < MAX_GROWTH };
}
