import { connectAsync } from 'mqtt';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSiteKeys, serve$ } from 'r301t/mqtt';
import { emptyRoster, formatRoster } from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { createSimulator } from 'r301t/simulator';
import { filter, firstValueFrom, Subject, timeout } from 'rxjs';
import { mosquitto } from '../mqtt/mosquitto.js';
import { openDoor } from './door.js';
import { now } from './figures.js';

const PATIENCE_MS = 60_000;

/** Mosquitto, a leader without a module, and followers whose files and modules hold everyone already. */
export async function openSite(size: number, names: readonly string[]) {
  const { url, close: stop } = await mosquitto();
  const folder = mkdtempSync(join(tmpdir(), 'r301t-bench-'));
  const fileOf = (door: string) => join(folder, `${door}.json`);
  const source = createSimulator({ enrolled: names });
  const newId = () => randomBytes(12).toString('hex');
  const memberOf = (name: string) => ({
    id: newId(),
    name,
    fingers: [{ id: newId(), label: 'finger 1', template: source.template(name), copies: [] }],
  });
  const roster = { ...emptyRoster(), revision: 1, people: names.map(memberOf) };
  const { leaderKey, followerKey } = createSiteKeys();

  const messages = new Subject<{ topic: string; payload: Buffer; at: number }>();
  const observer = await connectAsync(url, { protocolVersion: 5 });
  observer.on('message', (topic, payload) => messages.next({ topic, payload, at: now() }));
  await observer.subscribeAsync('r301t/#');
  /** The next message on a topic that passes the test. */
  const next = (wanted: string, test: (text: string) => boolean = () => true) =>
    firstValueFrom(
      messages.pipe(
        filter(({ topic, payload }) => topic === wanted && test(payload.toString())),
        timeout(PATIENCE_MS),
      ),
    );
  const reach = (door: string, field: string, revision: number) =>
    next(`r301t/${door}/state`, (text) => JSON.parse(text)[field] === revision);

  writeFileSync(fileOf('leader'), formatRoster(roster));
  const store = fileStore(fileOf('leader'));
  const leader = serve$({ url, door: 'leader', store, role: 'lead', siteKey: leaderKey }).subscribe();
  await next(`r301t/site/finger/${roster.people[0].fingers[0].id}`);

  const [flash, copy] = [source.saveFlash(), formatRoster({ ...roster, following: { complete: 1 } })];
  const doors: ReturnType<typeof openDoor>[] = [];
  for (let i = 0; i < size; i++) {
    const door = `door-${i}`;
    writeFileSync(fileOf(door), copy);
    doors.push(openDoor(flash, { url, door, store: fileStore(fileOf(door)), role: 'follow', siteKey: followerKey }));
  }
  await Promise.all(doors.map(({ id }) => reach(id, 'revision', 1)));

  return {
    url,
    doors,
    messages$: messages.asObservable(),
    next,
    reach,
    memberOf,
    /** The leader's file, as another program opens it. */
    store: fileStore(fileOf('leader')),
    async close() {
      leader.unsubscribe();
      await Promise.all([observer.endAsync(), ...doors.map((door) => door.close())]);
      await stop();
      rmSync(folder, { recursive: true });
    },
  };
}
