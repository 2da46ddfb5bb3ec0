// A simulated door with its page, and a few people to look at. Nothing is kept.

import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'r301t-web-'));
const password = process.env.R301T_WEB_PASSWORD ?? randomBytes(6).toString('hex');
// The settings of a real door must not reach this one.
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('R301T_'));
const env = { ...Object.fromEntries(inherited), R301T_PEOPLE: 'people.json', R301T_WEB_PASSWORD: password };
const r301t = (...words) => execFileSync(process.execPath, [main, ...words], { cwd, env, stdio: 'pipe' });
process.on('exit', () => rmSync(cwd, { recursive: true, force: true }));

// The simulator starts with three fingers.
const sim = ['--sim-file', 'door.sim'];
r301t('groups', 'set', 'cleaners', '--hours', 'Mon-Fri 18:00-22:00; Sat 08:00-12:00');
r301t('groups', 'set', 'trained', '--doors', 'machine-room');
r301t('people', 'adopt', '0', 'Ann', '--label', 'right thumb', '--groups', 'default,trained', ...sim);
r301t('people', 'adopt', '1', 'Bob', '--label', 'left thumb', '--suspend', ...sim);
r301t('people', 'adopt', '2', 'Cleo', '--label', 'right thumb', '--groups', 'cleaners', ...sim);
r301t('people', 'add', 'Dan', '--until', new Date(Date.now() + 7 * 86_400_000).toISOString().slice(0, 10));

console.log(`Sign in with the password ${password}`);
const serve = ['serve', '--door', 'front', '--web', process.argv[2] ?? '8301', '--log', 'log.db', '--unlock', 'exit 0'];
const door = spawn(process.execPath, [main, ...serve, ...sim], { cwd, env, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => door.kill(signal));
door.on('exit', (status) => (process.exitCode = status ?? 1));
