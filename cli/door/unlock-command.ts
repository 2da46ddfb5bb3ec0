import { spawn } from 'node:child_process';
import { Observable, takeUntil } from 'rxjs';
import type { Opening } from '../../lib/door/index.js';
import { interruption$ } from '../interruption.js';

const SHELL_STATUSES = new Map([
  [126, ', so it may not be allowed to run'],
  [127, ', so it was probably not found'],
]);

/** No variable can hold a zero byte. */
const valueOf = (text = ''): string => text.replaceAll('\0', '\ufffd');

/**
 * Runs the user's command in a shell. It is tied to this process in no way, so that nothing cuts a relay's pulse short,
 * and a door that `stop` ends need not wait for it.
 */
export function unlockCommand(
  command: string,
  door: string,
  stop: AbortSignal,
): (opening: Opening) => Observable<never> {
  // Some of our variables hold secrets.
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^R301T_/i.test(name)));
  return ({ id, person }) =>
    new Observable<never>((subscriber) => {
      const env = {
        ...inherited,
        R301T_EVENT_ID: id,
        R301T_DOOR: door,
        R301T_PERSON: valueOf(person?.name),
        R301T_PERSON_ID: valueOf(person?.id),
        R301T_PERSON_NUMBER: valueOf(person?.number),
      };
      const fail = (how: string): void => subscriber.error(new Error(`The unlock command ${how}.`));
      spawn(command, { env, shell: true, detached: true, stdio: 'ignore', windowsHide: true })
        .on('error', ({ message }) => fail(`could not be started (${message})`))
        .on('exit', (status, signal) => {
          if (status === 0) subscriber.complete();
          else if (status === null) fail(`was ended by ${signal ?? 'a signal'}`);
          else fail(`ended with status ${status}${SHELL_STATUSES.get(status) ?? ''}`);
        })
        .unref();
    }).pipe(takeUntil(interruption$(stop)));
}
