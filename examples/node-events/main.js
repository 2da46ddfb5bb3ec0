// A door controller. README.md describes it, and with no arguments it lists its options.
import { createSensor, toEmitter } from 'r301t';
import { door$ } from 'r301t/door';
import { createDoor } from './door.js';
import { openLog } from './log.js';
import { readOptions } from './options.js';
import { peopleFor } from './people.js';
import { relay } from './relay.js';
import { transportFor } from './transport.js';

// The last run may have been killed with the door open. Node calls `exit` listeners after a crash too.
relay.lock();
process.on('exit', () => relay.lock());

try {
  await run(readOptions());
} catch (error) {
  console.error([error.message, error.hint].filter(Boolean).join('\n'));
  process.exitCode = 1;
}

async function run(options) {
  const log = openLog(options.log);
  const sensor = createSensor(await transportFor(options.sensor), options.secrets);
  const door = createDoor({ relay, log });
  const store = await peopleFor(options, sensor);
  // Until the module has answered, a problem is its absence.
  let trouble = 'offline';

  const reader = toEmitter(door$({ door: 'example', sensor, store }))
    .on('start', () => log('started'))
    .on('serving', () => (trouble = 'problem'))
    .on('matched', ({ slot, score, person }) => door.admit({ slot, score, person }))
    .on('no-match', () => door.refuse())
    .on('synced', ({ written, deleted }) => log('synced', { written, deleted }))
    .on('online', () => log('online'))
    .on('offline', () => log('offline'))
    .on('problem', ({ message }) => log(trouble, { reason: message }));

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => reader.stop());

  try {
    await new Promise((resolve, reject) => reader.on('end', resolve).on('error', reject));
  } catch (error) {
    log('failed', { code: error.code, reason: error.message });
    throw error;
  } finally {
    door.shut();
    await sensor.close();
    log('stopped');
  }
}
