import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';

const LIMIT_MS = 120_000;
const only = readFileSync('/app/only', 'utf8');

/** Runs a group of checks, unless the rig was asked for another. */
export async function group(name: string, body: () => Promise<void>): Promise<void> {
  if (!name.includes(only)) return;
  console.log(`\n${name}`);
  await body();
}

/** Prints the line that the host counts. Mocha would take longer to load under emulation than the checks to run. */
export async function check(name: string, body: () => Promise<void>): Promise<void> {
  const stuck = setTimeout(() => {
    console.log(`  ✘ ${name}: it never ended`);
    process.exit(1);
  }, LIMIT_MS);
  try {
    await body();
    console.log(`  ✔ ${name}`);
  } catch (error) {
    console.log(`  ✘ ${name}\n${inspect(error).replace(/^/gm, '      ')}`);
  } finally {
    clearTimeout(stuck);
  }
}
