import { connectAsync } from 'mqtt';
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { door$ } from 'r301t/door';
import { createSiteKeys, mqttAdapter } from 'r301t/mqtt';
import { emptyRoster, formatRoster } from 'r301t/people';
import { fileStore } from 'r301t/people/file';
import { createSimulator } from 'r301t/simulator';
import { EMPTY, filter, firstValueFrom, fromEvent, share, Subject, timeout } from 'rxjs';
import { mosquitto } from '../mqtt/mosquitto.js';
import { now } from './figures.js';

const PATIENCE_MS = 180_000;

/** A process for doors. */
function startHost(flags: readonly string[]) {
  const child = fork(new URL('doors-process.ts', import.meta.url), { execArgv: [...process.execArgv, ...flags] });
  child.on('exit', (status) => status === 0 || process.exit(1));
  const replies$ = fromEvent(child, 'message', (reply) => reply).pipe(share());
  let calls = 0;
  return {
    async call(method: string, ...args: unknown[]) {
      const id = calls++;
      child.send({ id, method, args });
      return (
        await firstValueFrom(
          replies$.pipe(
            filter((reply) => reply.id === id),
            timeout(PATIENCE_MS),
          ),
        )
      ).result;
    },
    close: () => child.disconnect(),
  };
}

/** Mosquitto, a leader without a module, and followers whose files and modules hold everyone already. */
export async function openSite(size: number, names: readonly string[], nodeFlags: readonly string[] = []) {
  const { url, close: stop } = await mosquitto();
  process.once('exit', stop);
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
  let office;
  const adapters = [mqttAdapter({ url, siteKey: leaderKey }), (door) => ((office = door), EMPTY)];
  const leader = door$({ door: 'leader', store, role: 'lead' }, ...adapters).subscribe();
  await next(`r301t/site/finger/${roster.people[0].fingers[0].id}`);

  const [flash, copy] = [source.saveFlash(), formatRoster({ ...roster, following: { complete: 1 } })];
  const hosts = Array.from({ length: Math.min(size, availableParallelism()) }, () => startHost(nodeFlags));
  const doors = Array.from({ length: size }, (_, i) => ({ id: `door-${i}`, host: hosts[i % hosts.length] }));
  for (const { id } of doors) writeFileSync(fileOf(id), copy);
  const optionsOf = ({ id }) => ({ url, door: id, file: fileOf(id), role: 'follow', siteKey: followerKey });
  await Promise.all([
    ...hosts.map((host) => host.call('open', flash, doors.filter((door) => door.host === host).map(optionsOf))),
    ...doors.map(({ id }) => reach(id, 'revision', 1)),
  ]);

  return {
    url,
    doors,
    ask: (kind: string, body: object) => firstValueFrom(office.request$(kind, body)),
    askAll: (method: string) => Promise.all(hosts.map((host) => host.call(method))),
    messages$: messages.asObservable(),
    next,
    reach,
    memberOf,
    /** The leader's file, as another program opens it. */
    store: fileStore(fileOf('leader')),
    async close() {
      leader.unsubscribe();
      await Promise.all([observer.endAsync(), ...hosts.map((host) => host.close())]);
      await stop();
      rmSync(folder, { recursive: true });
    },
  };
}
