import { existsSync } from 'node:fs';
import { COLORS, EFFECTS, Name } from '../../lib/door/for-adapters.js';
import { MODELS, type LightOptions, type ModelName } from '../../lib/index.js';
import { badUsage } from './usage-error.js';

/** Reads one argument. A refusal names the argument and never its value, which may be a password. */
export type Parser<T> = (text: string) => T;

const LONGEST_WAIT_SECONDS = 2_000_000;

export function integer(name: string, min: number, max: number): Parser<number> {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw badUsage(`${name} must be a whole number from ${min} to ${max}.`);
  };
}

/** Whether the module has that slot is for the library to say. */
export function slot(name: string): Parser<number> {
  return integer(name, 0, 0xffff);
}

/** Slots and ranges, as in `0-3, 7`. */
export function slotList(words: readonly string[]): number[] {
  const slots = new Set<number>();
  for (const part of words.flatMap((text) =>
    text
      .trim()
      .replace(/,$/, '')
      .split(/\s*,\s*|\s+/),
  )) {
    const [first = 0, last = first] = (/^(\d+)-(\d+)$/.exec(part)?.slice(1) ?? [part]).map(slot('A slot'));
    if (last < first) throw badUsage('A range of slots must start with its lowest, as in 3-7.');
    for (let number = first; number <= last; number++) slots.add(number);
  }
  return [...slots];
}

/** Checked here too, so that a bad one is refused before a file is created. */
export function personName(name: string): Parser<string> {
  return (text) => {
    if (Name.is(text)) return text;
    throw badUsage(`${name} must be 1 to 100 characters.`);
  };
}

export function hex32(name: string): Parser<number> {
  return (text) => {
    if (/^(0x)?[\da-f]{1,8}$/i.test(text)) return parseInt(text, 16);
    throw badUsage(`${name} must be 1 to 8 hex digits, with or without 0x.`);
  };
}

export function hexBytes(name: string): Parser<Uint8Array> {
  return (text) => {
    const words = text.trim().split(/\s+/);
    if (!words.every((word) => /^(0x)?([\da-f]{2})+$/i.test(word))) {
      throw badUsage(`${name} must be bytes of two hex digits each.`);
    }
    return Buffer.from(words.join('').replace(/0x/gi, ''), 'hex');
  };
}

/** Seconds, read as milliseconds. */
export function wait(name: string): Parser<number> {
  return (text) => {
    if (text === 'forever') return Infinity;
    const seconds = /^\d*\.?\d+$/.test(text) ? Number(text) : NaN;
    if (seconds >= 0.001 && seconds <= LONGEST_WAIT_SECONDS) return Math.round(seconds * 1000);
    throw badUsage(`${name} must be a number of seconds from 0.001 to ${LONGEST_WAIT_SECONDS}, or "forever".`);
  };
}

export function oneOf<const T extends string | number>(name: string, choices: readonly T[]): Parser<T> {
  return (text) => {
    const choice = choices.find((one) => String(one) === text.toLowerCase());
    if (choice === undefined) throw badUsage(`${name} must be one of ${choices.join(', ')}.`);
    return choice;
  };
}

export const MODEL_NAMES = Object.keys(MODELS);

export function isModelName(text: string): text is ModelName {
  return Object.hasOwn(MODELS, text);
}

/** A model's name in any case, or else the path of a report. A bare word that is neither is a misspelt name. */
export function modelOrFile(name: string): Parser<string> {
  return (text) => {
    if (isModelName(text.toLowerCase())) return text.toLowerCase();
    if (/[./\\]/.test(text) || existsSync(text)) return text;
    throw badUsage(`${name} must be one of ${MODEL_NAMES.join(', ')}, or the report of a self-test.`);
  };
}

/** An effect and perhaps a colour, as in `breathe,blue`. */
export function light(name: string): Parser<LightOptions> {
  return (text) => {
    const [effect = '', ...color] = text.trim().split(/[\s,]+/);
    return {
      effect: oneOf(`The effect of ${name}`, EFFECTS)(effect),
      color: color.length === 0 ? undefined : oneOf(`The colour of ${name}`, COLORS)(color.join()),
    };
  };
}

/** A path or a name. */
export function word(name: string, longest = Infinity): Parser<string> {
  return (text) => {
    if (text === '') throw badUsage(`${name} needs a value.`);
    if (text.length > longest) throw badUsage(`${name} takes up to ${longest} characters.`);
    return text;
  };
}

/** For a flag that may be given many times. */
export function repeated<T>(parse: Parser<T>): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** Where to listen. Port 0 is any free one. */
export function endpoint(name: string): Parser<{ host: string; port: number }> {
  return (text) => {
    const [, ipv6, host = ipv6 ?? '127.0.0.1', port] = /^(?:(?:\[([\w:.%]+)\]|(\w[\w.-]*)):)?(\d+)$/.exec(text) ?? [];
    if (port === undefined) throw badUsage(`${name} takes a port, or a host and a port, such as 8301 or 0.0.0.0:8301.`);
    return { host, port: integer(`The port of ${name}`, 0, 0xffff)(port) };
  };
}

export function usbIds(text: string): { vendorId?: number; productId?: number } {
  if (text === '') return {};
  const [, vendor, product] = /^(?:0x)?([\da-f]{1,4}):(?:0x)?([\da-f]{1,4})$/i.exec(text) ?? [];
  if (vendor === undefined || product === undefined) throw badUsage('--usb takes two hex ids, such as 2109:7638.');
  return { vendorId: parseInt(vendor, 16), productId: parseInt(product, 16) };
}

export function imageSize(text: string): { width: number; height: number } {
  const [, width, height] = /^(\d+)x(\d+)$/i.exec(text) ?? [];
  if (width === undefined) throw badUsage('--image-size takes a width and a height, such as 256x288.');
  return { width: Number(width), height: Number(height) };
}
