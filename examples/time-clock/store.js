// A RosterStore over the application's own tables. The application keeps the employees, and the SDK only their fingers.
import Database from 'libsql';
import { closeSync, openSync, readFileSync } from 'node:fs';

export function openDatabase(path) {
  // It holds fingerprints, so only its owner may read it.
  closeSync(openSync(path, 'a', 0o600));
  const database = new Database(path, { timeout: 2000 });
  database.exec(readFileSync(new URL('schema.sql', import.meta.url), 'utf8'));
  return database;
}

export function employeeStore(database) {
  const everyone = database.prepare(`
    SELECT employees.id AS employee, name, fingers.id, label, hex(template) AS hex, copies
    FROM employees LEFT JOIN fingers ON fingers.employee = employees.id ORDER BY employees.id, fingers.rowid`);
  const saveFinger = database.prepare(
    'INSERT INTO fingers VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET copies = excluded.copies',
  );
  const keepFingers = database.prepare('DELETE FROM fingers WHERE id NOT IN (SELECT value FROM json_each(?))');

  function read() {
    const people = new Map();
    for (const { employee, name, id, label, hex, copies } of everyone.all()) {
      if (!people.has(employee)) people.set(employee, { id: String(employee), name, fingers: [] });
      if (id)
        people.get(employee).fingers.push({ id, label, template: Buffer.from(hex, 'hex'), copies: JSON.parse(copies) });
    }
    // No removals are kept, so the clock syncs with `prune`, which deletes every template that nobody here has.
    return { id: 'time-clock', revision: 0, people: [...people.values()], removed: [] };
  }

  const save = database.transaction((change) => {
    const before = read();
    const after = change(before);
    const employeesOf = ({ people }) => JSON.stringify(people.map((person) => ({ ...person, fingers: [] })));
    if (employeesOf(after) !== employeesOf(before)) throw new Error('Add, change and delete employees with SQL.');
    for (const person of after.people)
      for (const { id, label, template, copies } of person.fingers)
        saveFinger.run([id, Number(person.id), label, Buffer.from(template), JSON.stringify(copies)]);
    keepFingers.run([JSON.stringify(after.people.flatMap(({ fingers }) => fingers.map(({ id }) => id)))]);
    return after;
  });

  return { load: async () => read(), update: async (change) => save.immediate(change) };
}
