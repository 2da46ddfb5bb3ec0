import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatMap, defer, endWith, first, firstValueFrom, interval, map, takeUntil, tap } from 'rxjs';

const POLL_MS = 20;

/** A Node, and how programs on it reach the outside. */
export interface Host {
  /** The command that runs it. */
  readonly node: string[];
  readonly env?: Record<string, string>;
  /** Makes a pseudo-terminal one of its serial ports, and gives that port's name. */
  portOf(pty: string): string;
  /** An unlock command for its shell, which adds the person's name to `who came.txt`. */
  readonly unlock: string;
  /** Ends what it runs in the background. */
  close?(): void;
}

/** Starts a program that prints lines of JSON. They go through a file, since Node cannot use a Linux pipe under Wine. */
export function start(host: Host, folder: string, words: string[], env = {}) {
  const [program, ...args] = [...host.node, ...words];
  const files = ['out', 'err'].map((extension) => join(folder, `${randomUUID()}.${extension}`));
  const outputs = files.map((file) => openSync(file, 'a'));
  const child = spawn(program, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, ...host.env, ...env },
    stdio: ['ignore', ...outputs],
  });
  for (const output of outputs) closeSync(output);

  const status = once(child, 'exit').then(([code]) => code);
  const wholeLines = () => readFileSync(files[0], 'utf8').split('\n').slice(0, -1);
  const events$ = defer(() => {
    let taken = 0;
    return interval(POLL_MS).pipe(
      takeUntil(status),
      endWith('one last look'),
      concatMap(() => wholeLines().slice(taken)),
      tap(() => taken++),
      map((line) => JSON.parse(line)),
    );
  });
  return {
    /** Every event from the first, until the program ends. */
    events$,
    status,
    /** The first event of this type, past or future. */
    seen: (type: string) => firstValueFrom(events$.pipe(first((event) => event.type === type))),
    printed: () => `> node ${words.join(' ')}\n${files.map((file) => readFileSync(file, 'utf8')).join('')}`,
    stop(signal: NodeJS.Signals) {
      child.kill(signal);
      return status;
    },
  };
}
