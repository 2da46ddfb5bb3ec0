import type { SensorErrorCode } from '../../lib/index.js';
import type { SimulatorModel } from '../../transports/simulator/index.js';

const FOUR_PAGES = 1024;

/** Something that a module cannot show, and that gives the SDK a reason to refuse. */
export type Gap = 'free slot' | 'download' | 'comparison' | 'templates' | 'list' | 'count too high';

type Model = Partial<SimulatorModel>;

/** What a module with these slots in use cannot show of itself. `wanted` are the slots that a flow names. */
export function gapsOf(model: Model, capacity: number, used: Iterable<number>, wanted?: readonly number[]): Gap[] {
  const { lacks = {}, upload = 'whole', index = 'full' } = model;
  const slots = [...used];
  const unsure = unsureSlots(model, capacity, slots);
  const uploads = !('UpChar' in lacks) && upload === 'whole';
  const gaps: Record<Gap, boolean> = {
    'free slot':
      wanted?.some((slot) => unsure.has(slot)) ?? (unsure.size > 0 && lowestFree(model, capacity, slots) === undefined),
    download: !uploads || 'DownChar' in lacks,
    comparison: 'Match' in lacks,
    templates: !uploads || 'LoadChar' in lacks,
    list: unsure.size > 0,
    'count too high': countOf(model, capacity, slots) > slots.length && index === 'none',
  };
  return (Object.keys(gaps) as Gap[]).filter((gap) => gaps[gap]);
}

/** Whether neither its count nor its index nor its slots can tell how many templates it has. */
export function cannotCount(model: Model, capacity: number, used: Iterable<number>): boolean {
  const slots = [...used];
  return countOf(model, capacity, slots) !== slots.length && unsureSlots(model, capacity, slots).size === capacity;
}

/** The lowest slot that the module can show to be free. */
export function lowestFree(model: Model, capacity: number, used: Iterable<number>): number | undefined {
  const slots = [...used];
  const unsure = unsureSlots(model, capacity, slots);
  return [...Array(capacity).keys()].find((slot) => !slots.includes(slot) && !unsure.has(slot));
}

/** Without LoadChar there is only the index. Unless it shows slot 0, it may or may not be one that is shifted. */
export function unsureSlots(model: Model, capacity: number, slots: Iterable<number>): Set<number> {
  const used = [...slots];
  const { lacks = {}, index = 'full' } = model;
  if (!('LoadChar' in lacks)) return new Set();
  const all = [...Array(capacity).keys()];
  const reach = { full: Infinity, shifted: Infinity, 'four-pages': FOUR_PAGES, none: 0 }[index];
  const shown = used.map((slot) => (index === 'shifted' ? slot + 1 : slot)).filter((slot) => slot < reach);
  const counted = countOf(model, capacity, used) ?? 0;
  const whole = reach >= capacity && !shown.includes(capacity);
  const possible = shown.filter((slot) => slot < capacity).length;
  if (whole ? counted > possible : counted === 0 || counted !== possible) return new Set(all);
  return new Set(shown.includes(0) ? [] : all.filter((slot) => shown.includes(slot) !== shown.includes(slot + 1)));
}

function countOf(
  { lacks = {}, count = 'right' }: Model,
  capacity: number,
  used: readonly number[],
): number | undefined {
  return 'TempleteNum' in lacks ? undefined : { right: used.length, zero: 0, capacity }[count];
}

/** Those of a module's gaps that matter to a flow and explain its error. */
export function reasonsFor(code: SensorErrorCode, gaps: readonly Gap[], matter: readonly Gap[] = []): Gap[] {
  const codeOf = (gap: Gap) => (gap === 'count too high' ? 'damaged-slot' : 'unsupported');
  return gaps.filter((gap) => matter.includes(gap) && codeOf(gap) === code);
}
