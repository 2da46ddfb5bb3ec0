import { equal } from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { formatRoster } from 'r301t/people';
import { createSimulator } from '../../transports/simulator/index.js';
import { serveOnPty } from '../support/pty.js';
import { rosterOf, rowOf, withGroups } from './access.js';
import { now, within, type Row } from './figures.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const PEOPLE = 10_000;
const CAPACITY = 1700;
/** What a request leaves to do, such as the log's entries, counts too. */
const AFTERWARDS_MS = 2500;

/** How long each request keeps a door with a large roster from its module. */
export async function* busy(): AsyncGenerator<Row> {
  const cwd = mkdtempSync(join(tmpdir(), 'r301t-busy-'));
  const roster = await withGroups(rosterOf(PEOPLE));
  writeFileSync(join(cwd, 'p.json'), formatRoster(roster));
  const lines = roster.people.map((_, i) => Object.values(rowOf(i)).join(';'));
  writeFileSync(join(cwd, 'list.csv'), ['name;groups;from;until', ...lines].join('\r\n'));

  const enrolled = Array.from({ length: CAPACITY }, (_, i) => `finger ${i}`);
  const sim = createSimulator({ timing: 'instant', enrolled });
  let [last, longest] = [now(), 0];
  sim.log$.subscribe((entry) => {
    if (entry.type === 'command') [last, longest] = [now(), Math.max(longest, now() - last)];
  });
  const served = await serveOnPty(sim);
  const flags = `serve --door front --people p.json --log log.db --port ${served.path}`.split(' ');
  const door = spawn(process.execPath, [MAIN, ...flags], { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  const r301t = (line: string) =>
    promisify(execFile)(process.execPath, [MAIN, ...line.split(' '), '--people', 'p.json'], {
      cwd,
      maxBuffer: Infinity,
    });
  try {
    await once(door.stdout, 'data');
    await r301t('people sync');
    for (const [what, line] of [
      ['a trial import', 'people import list.csv --dry-run'],
      ['an import that changes everyone', 'people import list.csv'],
      ['an export', 'people export out.csv'],
      ['a list of the people', 'people list'],
      ['a change to a group', 'groups set default --doors front'],
      ['a query of the log', 'log --csv'],
    ]) {
      await sleep(500);
      longest = 0;
      equal((await r301t(line)).stderr.includes('does not answer'), false);
      await sleep(AFTERWARDS_MS);
      yield within(`Longest time between two commands to the module, with ${PEOPLE} people and ${what}`, longest, 300);
    }
  } finally {
    door.kill();
    await once(door, 'close');
    await served.close();
    rmSync(cwd, { recursive: true });
  }
}
