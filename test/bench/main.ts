import { fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, cpus, type } from 'node:os';
import type { Benchmark } from './figures.js';
import { METHODS } from './methods.js';

const BENCHMARKS: Record<string, () => Promise<Benchmark>> = {
  verdict: async () => (await import('./verdict.js')).verdict,
  network: async () => (await import('./network.js')).network,
  enrolment: async () => (await import('./enrolment.js')).enrolment,
  bulk: async () => (await import('./transfers.js')).bulk,
  sharing: async () => (await import('./sharing.js')).sharing,
  image: async () => (await import('./transfers.js')).image,
  scaling: async () => (await import('./scaling.js')).scaling,
  people: async () => (await import('./people.js')).named,
  access: async () => (await import('./access.js')).access,
  lists: async () => (await import('./lists.js')).lists,
  framing: async () => (await import('./framing.js')).framing,
  recording: async () => (await import('./recording.js')).recording,
  cpu: async () => (await import('./watcher.js')).cpu,
  heap: async () => (await import('./watcher.js')).heap,
  doors: async () => (await import('./doors.js')).doors,
  serve: async () => (await import('./serve.js')).serve,
  busy: async () => (await import('./busy.js')).busy,
  page: async () => (await import('./page.js')).page,
  'site-log': async () => (await import('./site-log.js')).siteLog,
  'start-up': async () => (await import('./start-up.js')).startUp,
  bundle: async () => (await import('./bundle.js')).bundle,
};

const [first, ...rest] = process.argv.slice(2);
if (first === '--rows') await printRows(rest[0]);
else await printTable(first === undefined ? Object.keys(BENCHMARKS) : [first, ...rest]);

/** Each benchmark gets a new process, so that none finds the code warmed up or the heap filled by another. */
async function printTable(names: readonly string[]): Promise<void> {
  const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (unknown !== undefined) {
    console.error(`There is no benchmark "${unknown}". Choose from ${Object.keys(BENCHMARKS).join(', ')}.`);
    process.exit(2);
  }
  console.log(
    `Measured on ${availableParallelism()} cores of ${cpus()[0].model}, ${type()}, Node ${process.versions.node}.\n`,
  );
  console.log('| Name | What | Figure | Target | Result |\n| - | - | - | - | - |');
  for (const name of names) {
    // Forced collections would otherwise discard compiled code, which then counts as memory freed or gained.
    const execArgv = [...process.execArgv, '--expose-gc', '--no-flush-bytecode'];
    const child = fork(import.meta.filename, ['--rows', name], { execArgv });
    const [status] = await once(child, 'exit');
    if (status !== 0) process.exitCode = 1;
  }
  console.log(`\n${names.map((name) => `- \`${name}\`: ${METHODS[name]}`).join('\n')}`);
}

async function printRows(benchmark: string): Promise<void> {
  for await (const { name, figure, target, pass, aim } of (await BENCHMARKS[benchmark]())()) {
    console.log(`| \`${benchmark}\` | ${name} | ${figure} | ${target} | ${pass ? 'pass' : 'miss'} |`);
    if (!pass && !aim) process.exitCode = 1;
  }
}
