import type { CommanderError } from 'commander';
import { SensorError } from '../../lib/index.js';

const HELP = 'Add --help to see what the command takes.';
const DASHED_NAME = 'A name that starts with a dash goes last, after --, as in `people remove -- -Val`.';

/** A key is longer than any word, and a value or a URL's login comes after punctuation. */
const SHORT_FLAG_OR_WORD = /^-\p{L}|^[\p{L}\d_-]{1,24}(?![\p{L}\d_+/-])/u;
/** With all that follows it. Hex letters alone are a word, such as "face", unless they fill a password's eight places. */
const HEX_NUMBER = /^(?:0x)?[a-f]*\d[\da-f]*$|(?:0x)?(?=[a-f]*\d)[\da-f]{4}.*|[a-f]{8}.*/i;

export function badUsage(message: string, hint = HELP): SensorError {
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
  return unknownWord(kind, word, suggestion);
}

/** `kind` is `option` or `command`. */
export function unknownWord(kind: string, word: string, suggestion?: string): SensorError {
  const hint = kind === 'option' ? `${suggestion ?? HELP} ${DASHED_NAME}` : suggestion;
  return badUsage(`Unknown ${kind} '${withoutSecret(word)}'.`, hint);
}

/** A slip can put a password where a name belongs, as in `--pasword=1234abcd`. Only what reads as a name is quoted. */
function withoutSecret(word: string): string {
  const [name = ''] = SHORT_FLAG_OR_WORD.exec(word) ?? [];
  const kept = name.replace(HEX_NUMBER, '');
  return kept === word ? word : `${kept}…`;
}
