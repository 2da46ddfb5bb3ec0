import { connectAsync } from 'mqtt';
import { equal, ok } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { toPromise } from 'r301t';
import { removePerson$ } from 'r301t/people';
import { kB, median, now, type Row } from './figures.js';
import { people } from './remote.js';
import { openSite } from './site.js';

type Site = Awaited<ReturnType<typeof openSite>>;

const NAMES = people(1000);
const CHANGES = 2;
const PRESSES = 11;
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
      others += await otherMoves(site, leaver, async () => removals.push(await remove(site, leaver.name)));
      others += await otherMoves(site, newcomer, async () => arrivals.push(await add(site, newcomer)));
    }
    yield within(`A removal holds at ${size} doors`, Math.max(...removals), 1000);
    yield within(`A removal is confirmed by ${size} doors`, Math.max(await confirm(site), await confirm(site)), 1000);
    yield within(`A new person is matched at ${size} doors`, Math.max(...arrivals), size > 5 ? 3000 : 2000);
    yield { name: `Other templates moved, ${size} doors`, figure: `${others}`, target: '0', pass: others === 0 };
    yield within(`Last answer to subscriber, ${size} doors`, median(await delays(site)), 10);
    await site.close();
  }
  // Compiled code grows for thousands of reconnections, as more of it gets hot, and would hide a leak.
  const site = await openSite(50, people(10), ['--no-opt', '--no-sparkplug']);
  yield await memory(site);
  await site.close();
}

function within(name: string, ms: number, target: number): Row {
  return { name, figure: `${ms.toFixed(ms < 100 ? 1 : 0)} ms`, target: `≤ ${target} ms`, pass: ms <= target };
}

async function remove({ store, doors, reach }: Site, name: string): Promise<number> {
  const revision = (await store.load()).revision + 1;
  const start = now();
  const removed = toPromise(removePerson$(store, { name }));
  const times = doors.map(async ({ id, host }) => {
    const synced = reach(id, 'revision', revision);
    const { at } = await reach(id, 'latest', revision);
    equal((await host.call('press', id, name)).type, 'no-match');
    await synced;
    return at - start;
  });
  await Promise.all([removed, ...times]);
  await sleep(REST_MS);
  return Math.max(...(await Promise.all(times)));
}

async function confirm({ store, ask }: Site): Promise<number> {
  const { name } = (await store.load()).people[0];
  const start = now();
  const { pending } = await ask('remove', { name });
  const took = now() - start;
  equal(pending.length, 0);
  await sleep(2 * REST_MS);
  return took;
}

async function add({ store, doors, reach }: Site, member): Promise<number> {
  const revision = (await store.load()).revision + 1;
  const start = now();
  const times = doors.map(async ({ id, host }) => {
    const synced = reach(id, 'revision', revision);
    const { person, at } = await host.call('pressOnceStored', id, member.name);
    equal(person?.id, member.id);
    await synced;
    return at - start;
  });
  await Promise.all([store.update((old) => ({ ...old, revision, people: [...old.people, member] })), ...times]);
  await sleep(REST_MS);
  return Math.max(...(await Promise.all(times)));
}

/** Counts the templates of anyone else that cross the broker or a module's wire during a change. */
async function otherMoves({ askAll, messages$ }: Site, { name, fingers }, change): Promise<number> {
  const published: string[] = [];
  const listener = messages$.subscribe(({ topic }) => topic.includes('/finger/') && published.push(topic));
  await change();
  listener.unsubscribe();
  const moved = [...published, ...(await askAll('takeMoved')).flat()];
  const own = [name, `r301t/site/finger/${fingers[0].id}`];
  ok(
    own.every((one) => moved.includes(one)),
    'Their own template was not seen to move.',
  );
  return moved.filter((one) => !own.includes(one)).length;
}

async function delays({ doors, next }: Site): Promise<number[]> {
  const times = [];
  for (let i = 0; i < PRESSES; i++) {
    const { id, host } = doors[i % doors.length];
    const [{ at }, { type, answeredAt }] = await Promise.all([
      next(`r301t/${id}/event`),
      host.call('press', id, NAMES.at(-1)),
    ]);
    equal(type, 'matched');
    times.push(at - answeredAt);
  }
  return times;
}

/** A client that takes a door's id makes the broker drop that door. */
async function memory({ url, doors, next, askAll }: Site): Promise<Row> {
  const drop = async ({ id }) => {
    const back = next(`r301t/${id}/availability`, (text) => text === 'online');
    await (await connectAsync(url, { clientId: `r301t-${id}`, reconnectPeriod: 0 })).endAsync();
    await back;
  };
  const after = async (rounds: number) => {
    for (let i = 0; i < rounds; i++) await Promise.all(doors.map(drop));
    await sleep(1000);
    return (await askAll('liveBytes')).reduce((sum, bytes) => sum + bytes);
  };
  const before = await after(5);
  const growth = (await after(RECONNECTIONS / doors.length)) - before;
  const name = 'Heap growth over a thousand reconnections to the broker';
  return { name, figure: kB(growth), target: `< ${kB(MAX_GROWTH)}`, pass: growth < MAX_GROWTH };
}
