import type { CommanderError } from 'commander';
import { SensorError } from '../../lib/index.js';

export function badUsage(message: string, hint = 'Add --help to see what the command takes.'): SensorError {
  return new SensorError('invalid-argument', message, { hint });
}

/** Commander's complaint in our own form. */
export function usageError({ code, message }: CommanderError): SensorError {
  if (code === 'commander.help') return badUsage('A command is missing or unknown.');
  const [, complaint = message, suggestion] = /^error: (.*?)\.?(?:\n\((Did you mean .*)\))?$/s.exec(message) ?? [];
  const [, kind, word] = /^unknown (option|command) '(.*)'$/s.exec(complaint) ?? [];
  if (kind === undefined || word === undefined) {
    return badUsage(`${complaint.charAt(0).toUpperCase()}${complaint.slice(1)}.`);
  }
  return badUsage(`Unknown ${kind} '${withoutSecret(word)}'.`, suggestion);
}

/** A slip can put a password where a name belongs, as in `--pasword=1234abcd`. Only what reads as a name is quoted. */
function withoutSecret(word: string): string {
  const [name = ''] = /^-[a-z]|^[a-z-]*/i.exec(word) ?? [];
  const kept = name.replace(/^[a-f]+$|[a-f]{6}.*/i, '');
  return kept === word ? word : `${kept}…`;
}
