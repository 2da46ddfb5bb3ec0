import { isLeft } from '#either';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import * as t from 'io-ts';
import { decodeJsonText, TOO_MANY_VALUES } from '../../../lib/formats/text.js';
import { SensorError } from '../../../lib/protocol/error.js';
import { Flag, integer, oneOf, rule } from '../../../lib/protocol/check.js';
import { Flash, MAX_CAPACITY, NOTEPAD_PAGES, PAGE_BYTES } from './flash.js';
import { SETTING_RULES } from './settings.js';

const FORMAT = 'r301t-simulator-flash';
/** The largest library of the largest templates takes 83 million. */
const MAX_CHARACTERS = 100_000_000;

function hexOf(bytes: number): t.Type<string> {
  return rule(
    `${bytes} bytes in hex`,
    (value): value is string => typeof value === 'string' && value.length === 2 * bytes && /^[0-9a-f]*$/i.test(value),
  );
}

export function saveFlash(flash: Flash): string {
  const { capacity, settings } = flash;
  const templates = [...flash.snapshot()].map(([slot, data]) => ({
    slot,
    damaged: flash.damaged.has(slot),
    data: bytesToHex(data),
  }));
  const file = { format: FORMAT, version: 1, capacity, settings, notepad: bytesToHex(flash.notepad), templates };
  return `${JSON.stringify(file, undefined, 2)}\n`;
}

/** Reads a saved flash into a module whose templates have `templateSize` bytes. */
export function loadFlash(file: string | Uint8Array, templateSize: number, newCapacity?: number): Flash {
  const json = parse(file);
  const header = decode(
    json,
    t.type({ format: oneOf([FORMAT]), version: oneOf([1]), capacity: integer(1, MAX_CAPACITY) }, 'an object'),
  );
  const capacity = newCapacity ?? header.capacity;
  const template = t.type({ slot: integer(0, capacity - 1), damaged: Flag, data: hexOf(templateSize) }, 'an object');
  // The length is checked first because io-ts collects an error for every bad item.
  const list = rule(
    `a list of up to ${MAX_CAPACITY} items`,
    (value): value is unknown[] => Array.isArray(value) && value.length <= MAX_CAPACITY,
  );
  const { settings, notepad } = decode(
    json,
    t.type({
      settings: t.exact(t.type(SETTING_RULES), 'an object'),
      notepad: hexOf(NOTEPAD_PAGES * PAGE_BYTES),
      templates: list,
    }),
  );
  const { templates } = decode(json, t.type({ templates: t.array(template) }));

  const flash = new Flash(capacity, settings);
  flash.notepad.set(hexToBytes(notepad));
  for (const { slot, damaged, data } of templates) {
    if (flash.templates.has(slot)) throw invalid(`it lists slot ${slot} twice`);
    flash.store(slot, hexToBytes(data));
    if (damaged) flash.damaged.add(slot);
  }
  return flash;
}

function parse(file: string | Uint8Array): unknown {
  // UTF-16 takes two bytes for a character.
  const tooLong = `it has over ${MAX_CHARACTERS} characters`;
  if (file.length > 2 * MAX_CHARACTERS) throw invalid(tooLong);
  const text = decodeJsonText(file);
  if (text === undefined) throw invalid(`it has ${TOO_MANY_VALUES}`);
  if (text.length > MAX_CHARACTERS) throw invalid(tooLong);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text, which holds a password and templates.
    throw invalid(text.trim() === '' ? 'it is empty' : 'it is not JSON, or was cut short');
  }
}

function decode<T>(json: unknown, codec: t.Decoder<unknown, T>): T {
  const result = codec.decode(json);
  if (!isLeft(result)) return result.right;
  const context = result.left[0]?.context ?? [];
  const path = context
    .slice(1)
    .map(({ key }) => key)
    .join('.');
  throw invalid(`${path === '' ? 'it' : `\`${path}\``} must be ${context.at(-1)?.type.name ?? 'valid'}`);
}

function invalid(cause: string): SensorError {
  return new SensorError('invalid-file', `The saved flash cannot be used: ${cause}.`);
}
