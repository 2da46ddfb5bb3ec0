import { spawnSync } from 'node:child_process';

/** Runs a program to its end and gives its output. A failure shows all that it printed. */
export function run(cwd, program, ...args) {
  // npm hands its own settings down to scripts, and they would point a nested npm back at this checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  );
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: 'utf8', timeout: 600_000 });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} ended with ${error ?? status}:\n${stdout}${stderr}`);
  return stdout;
}
