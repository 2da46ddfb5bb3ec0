import { createInterface } from 'node:readline';
import { badUsage } from './arguments/usage-error.js';
import type { Context } from './context.js';
import { Stopped } from './failure.js';

/** Returns only if the person accepts the risk, or has given `--yes`. */
export async function confirm({ flags, output, signal }: Context, risk: string): Promise<void> {
  if (flags().yes) return;
  if (!process.stdin.isTTY) throw badUsage(`${risk} There is no terminal to ask on.`, 'Give --yes to go ahead.');

  output.aside({ text: risk, tone: 'warning' });
  process.stderr.write('Go ahead? [y/N] ');
  const lines = createInterface({ input: process.stdin, signal });
  const answer = await new Promise<string | undefined>((resolve) => lines.once('line', resolve).once('close', resolve));
  lines.close();
  // The terminal has echoed no line end after Ctrl-C or Ctrl-D.
  if (answer === undefined) output.aside('');
  signal.throwIfAborted();
  if (!/^\s*y(es)?\s*$/i.test(answer ?? '')) {
    throw new Stopped('declined', 'Nothing was changed.', 'Answer y, or give --yes, to go ahead.');
  }
}
