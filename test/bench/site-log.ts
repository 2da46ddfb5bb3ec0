import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { logAdapter } from '../../integrations/log/index.js';
import { openReader } from '../../integrations/log/read.js';
import { Writer } from '../../integrations/log/write.js';
import { createSiteKeys, mqttAdapter } from '../../integrations/mqtt/index.js';
import { door$ } from '../../lib/door/index.js';
import { createSensor } from '../../lib/index.js';
import { memoryStore } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { mosquitto, until } from '../mqtt/mosquitto.js';
import { rosterOf } from '../mqtt/rosters.js';
import { now, type Row } from './figures.js';

const PRESSES = 10_000;

/** A follower that was away hands over its log. Both doors run in this process, so each also waits for the other. */
export async function* siteLog(): AsyncGenerator<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-site-log-'));
  const { url, close } = await mosquitto();
  const { leaderKey, followerKey } = createSiteKeys();
  const writer = new Writer(join(folder, 'back.db'));
  const timeOf = (i: number) => new Date(Date.UTC(2026, 0, 1, 0, i)).toISOString();
  const match = { door: 'back', what: 'matched', person: { id: 'p', name: 'Ann' }, slot: 0, score: 100 } as const;
  writer.append(Array.from({ length: PRESSES }, (_, i) => ({ id: randomUUID(), time: timeOf(i), ...match })));
  writer.close();

  const open = (door: string, role, siteKey: string, store) => {
    const sensor = createSensor(createSimulator().transport);
    const types = [];
    const adapters = [logAdapter({ file: join(folder, `${door}.db`) }), mqttAdapter({ url, siteKey })];
    door$({ door, sensor, store, role }, ...adapters).subscribe(({ type }) => types.push(type));
    return { sensor, types };
  };
  const front = open('front', 'lead', leaderKey, memoryStore(rosterOf('Ann')));
  await until(() => front.types.includes('serving'));
  const read = openReader(join(folder, 'front.db'));
  const [start, stalls] = [now(), monitorEventLoopDelay({ resolution: 1 })];
  stalls.enable();
  const back = open('back', 'follow', followerKey, memoryStore());
  await until(() => read({ since: timeOf(PRESSES - 1), until: timeOf(PRESSES) }).entries.length === 1);
  const [took, stall] = [now() - start, stalls.max / 1e6];
  await Promise.all([front.sensor.close(), back.sensor.close(), close()]);
  rmSync(folder, { recursive: true });

  yield {
    name: 'A follower hands over 10,000 presses',
    figure: `${took.toFixed(0)} ms`,
    target: '≤ 10000 ms',
    pass: took <= 10_000,
  };
  yield {
    name: 'The longest that a door is held up meanwhile',
    figure: `${stall.toFixed(0)} ms`,
    target: '≤ 100 ms',
    pass: stall <= 100,
  };
}
