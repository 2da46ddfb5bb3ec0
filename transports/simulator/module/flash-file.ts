import { isLeft } from '#either';
import * as t from 'io-ts';
import { decodeText } from '../../../lib/formats/text.js';
import { fromHex, toHex } from '../../../lib/protocol/bytes.js';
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
    data: toHex(data),
  }));
  const file = { format: FORMAT, version: 1, capacity, settings, notepad: toHex(flash.notepad), templates };
  return `${JSON.stringify(file, undefined, 2)}\n`;
}

/** Reads a saved flash into a module whose templates have `templateSize` bytes. */
export function loadFlash(file: string | Uint8Array, templateSize: number, newCapacity?: number): Flash {
  const json = parse(typeof file === 'string' ? file : decodeText(file));
  const header = decode(
    json,
    t.type({ format: oneOf([FORMAT]), version: oneOf([1]), capacity: integer(1, MAX_CAPACITY) }, 'an object'),
  );
  const capacity = newCapacity ?? header.capacity;
  const template = t.type({ slot: integer(0, capacity - 1), damaged: Flag, data: hexOf(templateSize) }, 'an object');
  const { settings, notepad, templates } = decode(
    json,
    t.type({
      settings: t.exact(t.type(SETTING_RULES), 'an object'),
      notepad: hexOf(NOTEPAD_PAGES * PAGE_BYTES),
      templates: t.array(template, 'a list'),
    }),
  );

  const flash = new Flash(capacity, settings);
  flash.notepad.set(fromHex(notepad));
  for (const { slot, damaged, data } of templates) {
    if (flash.templates.has(slot)) throw invalid(`it lists slot ${slot} twice`);
    flash.store(slot, fromHex(data));
    if (damaged) flash.damaged.add(slot);
  }
  return flash;
}

function parse(text: string): unknown {
  if (text.length > MAX_CHARACTERS) throw invalid(`it has over ${MAX_CHARACTERS} characters`);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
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
