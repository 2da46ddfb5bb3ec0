// node examples/time-clock/main.js --in /dev/ttyUSB0 --out /dev/ttyUSB1 [--database time-clock.db]
//
// While it runs, type `add NAME` or `enroll ID`. With no ports, it shows a day on two simulators.
import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import { createSensor, toPromise } from 'r301t';
import { enrollPerson$ } from 'r301t/people';
import { uart } from 'r301t/uart';
import { clock$ } from './clock.js';
import { demo } from './demo.js';
import { employeeStore, openDatabase } from './store.js';

const text = { type: 'string' };
const { values } = parseArgs({ options: { in: text, out: text, database: { ...text, default: 'time-clock.db' } } });
if (values.in && values.out) await run(values);
else if (values.in || values.out) throw new Error('Give both --in and --out.');
else await demo();

async function run(flags) {
  const database = openDatabase(flags.database);
  const store = employeeStore(database);
  const sensors = { in: createSensor(uart({ path: flags.in })), out: createSensor(uart({ path: flags.out })) };
  clock$(database, store, sensors).subscribe(console.log);
  process.once('SIGINT', () => Promise.all([sensors.in.close(), sensors.out.close()]).then(() => process.exit()));

  async function obey(line) {
    const [, command, rest] = /^(\w+) (.+)/.exec(line.trim()) ?? [];
    if (command === 'add')
      return `Added employee ${database.prepare('INSERT INTO employees (name) VALUES (?)').run([rest]).lastInsertRowid}.`;
    if (command !== 'enroll') return 'Type `add NAME` or `enroll ID`.';
    const onProgress = ({ type }) => type !== 'progress' && console.log(type);
    await toPromise(enrollPerson$(sensors.in, store, { personId: rest }), { onProgress });
    return `Enrolled employee ${rest}.`;
  }
  for await (const line of createInterface(process.stdin))
    console.log(await obey(line).catch(({ message }) => message));
}
