import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The first shell block under a heading of the manual. */
export function recipeIn(page: string, heading: string): string {
  const text = readFileSync(`docs/${page}`, 'utf8');
  return /^```sh\n(.*?)^```$/ms.exec(text.slice(text.indexOf(`# ${heading}\n`)))[1];
}

/**
 * Runs a script as root, and stops at its first failure. What it changes in the system's folders only it sees, and what it
 * starts ends with it.
 */
export function asRoot(script: string, folder: string) {
  const mounts = ['/etc', '/opt', '/usr/local', '/var'].map((path, i) => {
    const [upper, work] = ['upper', 'work'].map((name) => join(folder, `${name}${i}`));
    for (const one of [upper, work]) mkdirSync(one);
    return `mount -t overlay overlay -o lowerdir=${path},upperdir=${upper},workdir=${work} ${path}`;
  });
  const whole = [...mounts, 'mount -t tmpfs tmpfs /run', script].join('\n');
  const command = ['unshare', '--mount', '--pid', '--kill-child', '--mount-proc', 'bash', '-ec', whole];
  const [program, ...args] =
    process.getuid() === 0 ? command : ['sudo', '-E', 'env', `PATH=${process.env.PATH}`, ...command];
  // npm hands its own settings down to scripts.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  );
  const child = spawn(program, args, { cwd: folder, env: { ...env, PATH: `${env.PATH}:/usr/local/bin:/usr/sbin` } });
  const run = { child, output: '', done: new Promise((ended) => child.on('close', ended)) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (run.output += chunk));
  return run;
}
