import { from, of, Subject } from 'rxjs';
import { createSensor } from '../../../lib/index.js';
import { record, replay } from '../../../transports/recording/index.js';
import { createSimulator } from '../../../transports/simulator/index.js';
import { clock } from '../../support/rig.js';
import { bytes } from '../../support/scripted.js';

/** A recorded sensor on a simulator with Ann and Bob, on virtual time. */
export function recording(module = {}, options = {}, wiring = {}) {
  const time = clock();
  const sim = createSimulator({ scheduler: time.scheduler, enrolled: ['ann', 'bob'], ...module });
  const lines: string[] = [];
  const sensor = createSensor(
    record(sim.connect(wiring), (line) => lines.push(line)),
    options,
  );
  const end = () => (void sensor.close(), time.advance(100), lines);
  return { ...time, sim, sensor, lines, end };
}

export function replaying(lines, options = {}) {
  const time = clock();
  const transport = replay(lines, { scheduler: time.scheduler, pairing: options['pairing'] });
  return { ...time, sensor: createSensor(transport, options) };
}

export const hexIn = (lines: readonly string[], direction: string): string =>
  lines.map((line) => JSON.parse(line)).reduce((all, { type, bytes }) => (type === direction ? all + bytes : all), '');

/** What a recording shows of a line on which these things happen: `> hex` is sent, `< hex` received, and a number waits. */
export function shown(steps: readonly (string | number)[], chunkBytes = Infinity) {
  const { scheduler, advance } = clock();
  const bytes$ = new Subject<Uint8Array>();
  const lines: string[] = [];
  const port = { bytes$, imageDepth: 4 as const, write: () => [], close: () => [] };
  const transport = record({ name: 'test', scheduler, open: () => of(port) }, (line) => lines.push(line));
  from(transport.open()).subscribe((connection) => {
    connection.bytes$.subscribe();
    for (const step of steps) {
      if (typeof step === 'number') advance(step);
      else if (step[0] === '>') connection.write(bytes(step.slice(1)));
      else {
        const all = bytes(step.slice(1));
        for (let at = 0; at < all.length; at += chunkBytes) bytes$.next(all.slice(at, at + chunkBytes));
      }
    }
    connection.close();
  });
  return { lines, sent: hexIn(lines, 'sent'), received: hexIn(lines, 'received') };
}
