import { stamped } from '../../prints/template.js';
import type { LogEntry } from '../../log.js';
import { contentOf } from '../flash.js';
import { Code, OK, words, type Command, type Context, type Outcome } from './command.js';
import { bestMatch } from './recognition.js';

const INDEX_PAGE_SLOTS = 256;

/** The templates in flash. */
export const LIBRARY_COMMANDS: readonly Command[] = [
  { opcode: 0x06, name: 'Store', takes: 3, run: store },
  {
    opcode: 0x07,
    name: 'LoadChar',
    takes: 3,
    run: (parameters, { model, flash, ram }) => {
      const slot = parameters.getUint16(1);
      const template = flash.templates.get(slot);
      if (isBeyond(slot, { model, flash })) return { code: Code.beyondLibrary };
      if (template === undefined) {
        if (model.loadsEmptySlots === 'zeros') ram.fill(parameters.getUint8(0), new Uint8Array(model.templateSize));
        return model.loadsEmptySlots ? OK : { code: model.emptySlotCode };
      }
      if (flash.damaged.has(slot)) return { code: Code.unreadable };
      ram.fill(parameters.getUint8(0), template);
      return OK;
    },
  },
  {
    opcode: 0x0c,
    name: 'DeletChar',
    takes: 4,
    run: (parameters, context) => erase(parameters.getUint16(0), parameters.getUint16(2), context),
  },
  { opcode: 0x0d, name: 'Empty', takes: 0, run: (_, context) => erase(0, context.flash.capacity, context) },
  {
    opcode: 0x1d,
    name: 'TempleteNum',
    takes: 0,
    run: (_, { model, flash }) => {
      const counts = { right: flash.templates.size, zero: 0, capacity: flash.capacity };
      return { ...OK, results: words(counts[model.count]) };
    },
  },
  { opcode: 0x1f, name: 'ReadIndexTable', takes: 1, isIn: (model) => model.index !== 'none', run: readIndex },
];

function isBeyond(slot: number, { model, flash }: Pick<Context, 'model' | 'flash'>): boolean {
  return slot >= flash.capacity || (slot === 0 && model.lacksSlotZero === true);
}

/** It stores whatever the buffer holds, even the zeros left by a restart. */
function store(parameters: DataView, context: Context): Outcome {
  const { model, flash, ram, at } = context;
  const template = ram.buffer(parameters.getUint8(0));
  const slot = parameters.getUint16(1);
  const old = flash.templates.get(slot);
  if (isBeyond(slot, { model, flash })) return { code: Code.beyondLibrary };
  if ((ram.presses.get(template) ?? Infinity) < model.presses) return { code: Code.tooFewPresses };
  if (model.refusesWhenFull && flash.templates.size === flash.capacity) return { code: Code.libraryFull };
  if (old && model.usedSlotCode !== Code.ok) return { code: model.usedSlotCode };
  if (model.refusesDuplicates && bestMatch(template, context, (other) => other !== slot))
    return { code: Code.duplicate };
  flash.store(slot, model.stampsTemplates ? stamped(template, slot, model) : template);
  if (model.storeClearsBuffer) ram.fill(parameters.getUint8(0), new Uint8Array(model.templateSize));
  return { ...OK, log: [{ type: 'store', at, slot, ...contentOf(template), replaced: old && contentOf(old) }] };
}

function erase(first: number, count: number, { flash, at }: Context): Outcome {
  if (count === 0 || first + count > flash.capacity) return { code: Code.cannotDelete };
  const log: LogEntry[] = [];
  for (let slot = first; slot < first + count; slot++) {
    const template = flash.templates.get(slot);
    if (template === undefined) continue;
    flash.delete(slot);
    log.push({ type: 'delete', at, slot, ...contentOf(template) });
  }
  return { ...OK, log };
}

function readIndex(parameters: DataView, { model, flash }: Context): Outcome {
  const page = parameters.getUint8(0);
  if (model.index === 'four-pages' && page > 3) return { code: Code.beyondLibrary };
  const first = page * INDEX_PAGE_SLOTS - (model.index === 'shifted' ? 1 : 0);
  const bitmap = new Uint8Array(INDEX_PAGE_SLOTS / 8).map((_, i) => {
    let bits = 0;
    for (let bit = 0; bit < 8; bit++) if (flash.templates.has(first + 8 * i + bit)) bits |= 1 << bit;
    return bits;
  });
  return { ...OK, results: bitmap };
}
