import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as t from 'io-ts';
import { orThrow } from '../protocol/check.js';
import { messageOf, SensorError } from '../protocol/error.js';
import { MAX_TEMPLATE_BYTES } from '../protocol/template.js';
import { readBackup, type Backup } from './backup-content.js';
import { BACKUP_FORMAT, formatOf } from './kind.js';
import { checkFileSize, refuse, type Parsed } from './refusal.js';
import { decodeJsonText, lineAt, TOO_MANY_VALUES } from './text.js';

export type { Backup };

const VERSION = 1;
/** Counting the lines of a longer text could take seconds. */
const MAX_SEARCHED_FOR_LINE = 16_000_000;
const NOT_A_BACKUP = 'Give a file that `r301t backup` wrote. A single template is read by `r301t import`.';
const DAMAGED = 'Use another copy of the file, or back up the module again.';

/** Validates a backup that a program holds. The result has its templates sorted and no unknown field. */
export function checkBackup(value: unknown): Either<SensorError, Backup> {
  const read = (data: unknown): Uint8Array | undefined => (data instanceof Uint8Array ? data : undefined);
  const invalid = (fault: string): SensorError =>
    new SensorError('invalid-argument', `The backup is not valid: ${fault}.`, {
      hint: 'Use a backup from `backup$` or `parseBackup`.',
    });
  return E.mapLeft(invalid)(readBackup(value, { name: 'in a Uint8Array', read }));
}

/**
 * The text of a backup file: versioned JSON with a checksum. It holds fingerprints, so keep it private.
 *
 * @throws `invalid-argument` for a backup that {@link parseBackup} could not read back.
 */
export function formatBackup(backup: Backup): string {
  const content = contentOf(orThrow(checkBackup(backup)));
  const file = { format: BACKUP_FORMAT, version: VERSION, sha256: checksumOf(content), ...content };
  return `${JSON.stringify(file, null, 2)}\n`;
}

/**
 * Reads a backup file and checks all of it. A file that an editor saved again opens too, whatever it did to the
 * encoding, the spacing, the order of keys or the case of the hex. Anything else gives `invalid-file` with the cause.
 */
export function parseBackup(file: Uint8Array | string): Either<SensorError, Backup> {
  const json = E.flatMap(checkFileSize(file, 'backup'), readJson);
  return E.flatMap(json, readDocument);
}

function readJson(file: Uint8Array | string): Parsed<unknown> {
  const format = formatOf(file);
  if (format) return refuse(`The file is ${format.name}, not a backup.`, format.hint ?? NOT_A_BACKUP);
  const text = decodeJsonText(file)?.trimEnd();
  if (text === undefined) return refuse(`The file is not a backup: it has ${TOO_MANY_VALUES}.`, NOT_A_BACKUP);
  if (text === '') return refuse('The file is empty.');
  try {
    return E.right<never, unknown>(JSON.parse(text));
  } catch (error) {
    if (!/^\s*\{\s*"/.test(text) && !text.includes(BACKUP_FORMAT)) {
      return refuse('The file is not a backup: it is not JSON.', NOT_A_BACKUP);
    }
    // The engine's message can quote the file, so only the position is kept.
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1]);
    const where = position < MAX_SEARCHED_FOR_LINE ? ` at line ${lineAt(text, position)}` : '';
    return refuse(`The backup is cut short or damaged: its JSON breaks${where}.`, DAMAGED);
  }
}

function readDocument(json: unknown): Parsed<Backup> {
  if (!t.UnknownRecord.is(json) || json.format !== BACKUP_FORMAT) {
    return refuse(`The file is not a backup: it lacks "format": "${BACKUP_FORMAT}".`, NOT_A_BACKUP);
  }
  if (t.Int.is(json.version) && json.version > VERSION) {
    const message = `The backup is of version ${json.version}, newer than the version ${VERSION} that this release reads.`;
    return refuse(message, 'Update r301t.');
  }
  if (json.version !== VERSION) return damaged(`version must be the number ${VERSION}`);
  if (typeof json.sha256 !== 'string') return damaged('its sha256 checksum is missing');
  const backup = readBackup(json, { name: 'in hex', read: readHex });
  if (E.isLeft(backup)) return damaged(backup.left);
  const intact = json.sha256.toLowerCase() === checksumOf(contentOf(backup.right));
  return intact ? backup : damaged('its content does not match its checksum');
}

function damaged(fault: string): Parsed<never> {
  return refuse(`The backup is damaged: ${fault}.`, DAMAGED);
}

function readHex(value: unknown): Uint8Array | undefined {
  if (typeof value !== 'string' || value.length > 2 * MAX_TEMPLATE_BYTES) return undefined;
  return E.getOrElseW(() => undefined)(E.tryCatch(() => hexToBytes(value), messageOf));
}

/** What the checksum covers. The order of the keys is part of the format. */
function contentOf({ parameters, unreadable, notepad, templates }: Backup): object {
  const { capacity, securityLevel, address, packetSize, baudRate } = parameters;
  return {
    parameters: { capacity, securityLevel, address, packetSize, baudRate },
    unreadable,
    notepad: bytesToHex(notepad),
    templates: templates.map(({ slot, data }) => ({ slot, data: bytesToHex(data) })),
  };
}

function checksumOf(content: object): string {
  return bytesToHex(sha256(utf8ToBytes(JSON.stringify(content))));
}
