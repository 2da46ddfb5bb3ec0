import { glassSizeOf } from '../../model.js';
import { compare, featuresOf, merge } from '../../prints/features.js';
import { pictureOf } from '../../prints/press.js';
import { decodeTemplate, encodeTemplate, updated } from '../../prints/template.js';
import { Code, OK, words, type Command, type Context, type Outcome } from './command.js';

/** From a finger to a verdict. */
export const RECOGNITION_COMMANDS: readonly Command[] = [
  {
    opcode: 0x01,
    name: 'GenImg',
    takes: 0,
    run: (_, { model, ram, press, sunlit, at }) => {
      ram.polledSinceFill = true;
      if (press === undefined && sunlit) {
        ram.image = { picture: { ...glassSizeOf(model), grey: () => 255 }, valid: true };
        return OK;
      }
      if (press === undefined) return { code: Code.noFinger, timedAs: 'NoFinger' };
      ram.scanned = true;
      if (ram.image.press !== press) ram.image = { picture: pictureOf(press, glassSizeOf(model)), valid: true, press };
      return { ...OK, log: [{ type: 'capture', at, finger: press.finger, smudged: press.quality === 'smudged' }] };
    },
  },
  {
    opcode: 0x02,
    name: 'Img2Tz',
    takes: 1,
    run: (parameters, { model, ram }) => {
      if (!ram.image.valid) return { code: Code.noImage };
      const features = featuresOf(ram.image.picture);
      if (features === 'blank') return { code: Code.tooFewFeatures };
      if (features === 'smudged') return { code: model.smudgeCode };
      ram.fill(parameters.getUint8(0), encodeTemplate({ features, finger: ram.image.press?.finger }, model));
      return OK;
    },
  },
  {
    opcode: 0x03,
    name: 'Match',
    takes: 0,
    run: (_, context) => {
      const { ram } = context;
      const [a, b] = [decodeTemplate(ram.buffer(1)), decodeTemplate(ram.buffer(2))];
      const score = a && b && compare(a.features, b.features, strictness(context));
      ram.matched = score !== undefined;
      return score === undefined
        ? miss(Code.mismatch, 1, context)
        : { ...OK, results: words(context.model.scoreless ? 0 : score) };
    },
  },
  { opcode: 0x04, name: 'Search', takes: 5, run: search },
  { opcode: 0x05, name: 'RegModel', takes: 0, run: (_, context) => combine(context) },
  { opcode: 0x1b, name: 'HiSpeedSearch', takes: 5, isIn: (model) => model.hiSpeedSearch, run: search },
];

interface Found {
  readonly slot: number;
  readonly score: number;
  readonly template: Uint8Array;
}

/** The slot whose template is most like this one, among those that `isWanted` lets through. */
export function bestMatch(
  template: Uint8Array,
  context: Context,
  isWanted: (slot: number) => boolean,
): Found | undefined {
  const { flash } = context;
  const print = decodeTemplate(template);
  if (print === undefined) return undefined;
  let best: Found | undefined;
  for (const [slot, stored] of flash.templates) {
    const other = isWanted(slot) ? decodeTemplate(stored) : undefined;
    const score = other && compare(print.features, other.features, strictness(context));
    if (score === undefined || flash.damaged.has(slot)) continue;
    if (best === undefined || score > best.score || (score === best.score && slot < best.slot))
      best = { slot, score, template: stored };
  }
  return best;
}

/** The security level on the scale of 1 to 5. */
function strictness({ model, flash }: Context): number {
  return 1 + Math.floor(((flash.settings.securityLevel - 1) * 4) / (model.securityLevels - 1));
}

function combine(context: Context): Outcome {
  const { model, ram } = context;
  const buffers = ram.toCombine();
  const prints = buffers.flatMap((buffer) => decodeTemplate(buffer) ?? []);
  const [a, b] = prints;
  if (!a || !b || prints.length < buffers.length) return { code: Code.cannotCombine };
  const agree = prints.every(({ features }) => compare(a.features, features, strictness(context)) !== undefined);
  if (!agree && !model.mergesStrangers) return { code: Code.cannotCombine };

  const print = agree ? { features: merge(a.features, b.features), finger: a.finger ?? b.finger } : a;
  const template = encodeTemplate(print, model);
  // Combining a template with itself takes none of its presses away.
  ram.presses.set(template, Math.max(buffers.length, ram.presses.get(ram.buffer(1)) ?? 0));
  ram.keepCombined(template);
  return OK;
}

function search(parameters: DataView, context: Context): Outcome {
  const { model, flash, ram, press, random } = context;
  const [first, count] = [parameters.getUint16(1), parameters.getUint16(3)];
  ram.matched = false;
  if (model.searchNeedsScan && !ram.scanned) return { code: Code.packetError };
  if (model.searchNeedsLift && press !== undefined && press === ram.searched) return miss(Code.notLifted, 2, context);
  ram.searched = ram.image.press;
  const notFound = (code: number = Code.notFound): Outcome =>
    model.slotInMiss === false ? miss(code, 2, context) : { ...OK, results: words(model.slotInMiss, 0) };
  if (flash.templates.size === 0) return notFound(model.emptyLibraryCode);
  if (model.missAfterGenImg && ram.polledSinceFill) return notFound();

  const best = bestMatch(ram.buffer(parameters.getUint8(0)), context, (slot) => slot >= first && slot < first + count);
  ram.matched = best !== undefined;
  if (best === undefined) return notFound();
  if (model.updatesTemplates) flash.store(best.slot, updated(best.template, random, model));
  return { ...OK, results: words(best.slot, model.scoreless ? 0 : best.score) };
}

/** A refusal in place of a reply that has this many numbers. */
function miss(code: number, numbers: number, { model, random }: Context): Outcome {
  if (model.bareRefusals) return { code };
  return {
    code,
    results: words(...Array.from({ length: numbers }, () => (model.junkInMiss ? random.integer(1, 500) : 0))),
  };
}
