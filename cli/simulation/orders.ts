import { createInterface, emitKeypressEvents } from 'node:readline';
import { filter, map, Observable } from 'rxjs';

/** What the person at the simulator is told to do. */
export type Order =
  { readonly type: 'press'; readonly finger: string } | { readonly type: 'lift' | 'smudge' | 'quit' | 'unknown' };

export const LINES_HELP = 'Lines on standard input: press NAME, lift, smudge, quit.';
const CTRL_C = '\x03';
const CTRL_D = '\x04';

export function keysHelp(fingers: readonly string[]): string[] {
  const presses = fingers.map((finger, i) => `${i + 1} ${finger}`).join('   ');
  return [`Press:  ${presses}`, 'Then:   space lift   s smudge   q quit'];
}

/** Keys from a terminal, or lines from anything else. The end of the input is no order, so a server can run without. */
export function orders$(input: NodeJS.ReadStream, fingers: readonly string[]): Observable<Order> {
  if (!input.isTTY) {
    return lines$(input).pipe(
      map((line) => line.trim()),
      filter((line) => line !== ''),
      map((line) => orderOf(line, fingers)),
    );
  }
  return keys$(input).pipe(
    map((key) => orderOf(key, fingers)),
    filter(({ type }) => type !== 'unknown'),
  );
}

function orderOf(text: string, fingers: readonly string[]): Order {
  const finger = /^[1-9]$/.test(text) ? fingers[Number(text) - 1] : /^press\s+(.{1,64})$/i.exec(text)?.[1];
  if (finger !== undefined) return { type: 'press', finger };
  const word = text.toLowerCase();
  if (['lift', 'l', ' '].includes(word)) return { type: 'lift' };
  if (['smudge', 's'].includes(word)) return { type: 'smudge' };
  return { type: ['quit', 'q', CTRL_C, CTRL_D].includes(word) ? 'quit' : 'unknown' };
}

function lines$(input: NodeJS.ReadStream): Observable<string> {
  return new Observable((subscriber) => {
    createInterface({ input })
      .on('line', (line) => subscriber.next(line))
      .on('error', () => subscriber.complete());
    return () => input.destroy();
  });
}

function keys$(input: NodeJS.ReadStream): Observable<string> {
  return new Observable((subscriber) => {
    // A terminal that has hung up refuses even a change of mode.
    input.on('error', () => subscriber.next(CTRL_D));
    // A sequence such as a function key's holds digits, which must not press a finger.
    emitKeypressEvents(input);
    input.setRawMode(true).on('keypress', (key: string | undefined) => subscriber.next(key ?? ''));
    return () => input.setRawMode(false).destroy();
  });
}
