// A day at the clock, on two simulators and a database that is thrown away.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSensor, toPromise } from 'r301t';
import { enrollPerson$ } from 'r301t/people';
import { createSimulator } from 'r301t/simulator';
import { firstValueFrom, share } from 'rxjs';
import { clock$ } from './clock.js';
import { employeeStore, openDatabase } from './store.js';

export async function demo() {
  const folder = mkdtempSync(join(tmpdir(), 'r301t-time-clock-'));
  const database = openDatabase(join(folder, 'time-clock.db'));
  const store = employeeStore(database);
  const modules = { in: createSimulator({ timing: 'instant' }), out: createSimulator({ timing: 'instant' }) };
  // Like a serial port, it leads to whichever module is plugged in.
  const exit = { ...modules.out.transport, open: () => modules.out.transport.open() };
  const sensors = { in: createSensor(modules.in.transport), out: createSensor(exit) };
  const lines$ = clock$(database, store, sensors).pipe(share());
  lines$.subscribe(console.log);

  async function holds(direction, count) {
    while (modules[direction].library.size !== count) await sleep(100);
  }
  async function press(direction, finger) {
    await sleep(500);
    modules[direction].person.press(finger);
    await firstValueFrom(lines$);
    modules[direction].person.lift();
  }

  console.log('Two employees have one name, and each enrolls at the entrance.');
  database.exec("INSERT INTO employees (name) VALUES ('John Smith'), ('John Smith')");
  for (const personId of ['1', '2'])
    await toPromise(enrollPerson$(sensors.in, store, { personId }).pipe(modules.in.person.follow(`john ${personId}`)));
  await holds('out', 2);
  await press('in', 'john 1');
  await press('in', 'john 2');
  await press('out', 'john 1');

  console.log("The exit's module dies, and an empty one takes its place.");
  const dead = modules.out;
  modules.out = createSimulator({ timing: 'instant' });
  dead.unplug();
  await holds('out', 2);
  await press('out', 'john 2');

  console.log('Employee 1 is deleted with SQL.');
  database.exec('DELETE FROM employees WHERE id = 1');
  await press('in', 'john 1');
  await Promise.all([holds('in', 1), holds('out', 1)]);

  console.table(database.prepare('SELECT * FROM punches').all());
  await Promise.all([sensors.in.close(), sensors.out.close()]);
  rmSync(folder, { recursive: true });
}
