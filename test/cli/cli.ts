import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { firstValueFrom, first, ReplaySubject } from 'rxjs';
import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import { serveOnPty } from '../support/pty.js';

const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');

type Event = { type: string; [field: string]: unknown };

interface Options {
  env?: Record<string, string>;
  /** Runs it under another program, which gets the whole command as its arguments. */
  under?: string[];
  /** Another build's `main.js`. */
  main?: string;
}

/** A scratch folder for each test, and the built command line running in it. Call it inside `describe`. */
export function useCli() {
  let folder = '';
  let cleanUps: (() => unknown)[] = [];
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'r301t-cli-'));
    cleanUps = [() => rmSync(folder, { recursive: true, force: true })];
  });
  afterEach(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });

  function start(line: string | string[], { env, under = [], main = MAIN }: Options = {}) {
    const words = typeof line === 'string' ? line.split(' ').filter(Boolean) : line;
    const [program, ...args] = [...under, process.execPath, main, ...words];
    const child = spawn(program, args, { cwd: folder, env: { PATH: process.env.PATH, ...env } });
    const text = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (chunk) => (text.stdout += chunk));
    child.stderr.setEncoding('utf8').on('data', (chunk) => (text.stderr += chunk));

    const events: Event[] = [];
    const events$ = new ReplaySubject<Event>();
    createInterface({ input: child.stdout }).on('line', (json) => {
      if (!words.includes('--json')) return;
      events.push(JSON.parse(json));
      events$.next(events.at(-1));
    });
    const done = once(child, 'close').then(([status]) => {
      events$.complete();
      return { status, ...text, events, last: events.at(-1) };
    });
    cleanUps.push(() => child.kill('SIGKILL') && done);

    return {
      child,
      events$,
      done,
      /** The first event, past or future, that has these fields. */
      seen: (fields: Partial<Event>) =>
        firstValueFrom(events$.pipe(first((event) => Object.entries(fields).every(([key, is]) => event[key] === is)))),
      stop: (signal: NodeJS.Signals = 'SIGINT') => (child.kill(signal), done),
    };
  }

  const withJson = (line: string | string[]) => (typeof line === 'string' ? `--json ${line}` : ['--json', ...line]);

  return {
    start,
    path: (name = '') => join(folder, name),
    run: (line: string | string[], options?: Options) => start(line, options).done,
    /** Runs it with `--json`, checks the exit status and gives the last line. */
    async json(line: string | string[], status = 0, options?: Options) {
      const ended = await start(withJson(line), options).done;
      expect(ended.status, ended.stdout + ended.stderr).to.equal(status);
      return ended.last;
    },
    /** Expects an error with this code, and gives its message and hint. */
    async refusal(line: string | string[], code: string, options?: Options) {
      const last = await this.json(line, 2, options);
      expect(last).to.have.all.keys('type', 'code', 'message', 'hint').and.include({ type: 'error', code });
      return `${last.message} ${last.hint}`;
    },
    /** A simulator behind a pseudo-terminal, and the flag that reaches it. */
    async module(options: SimulatorOptions = {}) {
      const sim: Simulator = createSimulator({ timing: 'instant', ...options });
      const served = await serveOnPty(sim);
      cleanUps.push(() => served.close());
      return { sim, served, port: `--port ${served.path}` };
    },
  };
}
