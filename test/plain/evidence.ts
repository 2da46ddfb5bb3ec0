import type { SensorErrorCode } from '../../lib/index.js';
import type { SimulatorModel } from '../../transports/simulator/index.js';

const FOUR_PAGES = 1024;

/** Something that a module cannot show, and that gives the SDK a reason to refuse. */
export type Gap = 'free slot' | 'download' | 'templates' | 'list' | 'count too high';

/** What a module with these slots in use cannot show of itself. */
export function gapsOf(model: Partial<SimulatorModel>, capacity: number, used: Iterable<number>): Gap[] {
  const { lacks = {}, upload = 'whole', count = 'right', index = 'full', loadsEmptySlots } = model;
  const slots = [...used];
  const shown = slots.map((slot) => (index === 'shifted' ? slot + 1 : slot));
  const indexed = shown.filter((slot) => slot < Math.min(capacity, index === 'four-pages' ? FOUR_PAGES : Infinity));
  const counted = 'TempleteNum' in lacks ? undefined : { right: slots.length, zero: 0, capacity }[count];
  const loads = !('LoadChar' in lacks);
  const uploads = !('UpChar' in lacks) && upload === 'whole';
  const tellsEmpty = loads && !loadsEmptySlots;
  const hasIndex = index !== 'none';
  const gaps: Record<Gap, boolean> = {
    'free slot': !tellsEmpty && !(hasIndex && indexed.length === counted),
    download: !uploads || 'DownChar' in lacks,
    templates: !uploads || !loads,
    list: !tellsEmpty && !hasIndex,
    'count too high': counted > slots.length && !hasIndex,
  };
  return (Object.keys(gaps) as Gap[]).filter((gap) => gaps[gap]);
}

/** Those of a module's gaps that matter to a flow and explain its error. */
export function reasonsFor(code: SensorErrorCode, gaps: readonly Gap[], matter: readonly Gap[] = []): Gap[] {
  const codeOf = (gap: Gap) => (gap === 'count too high' ? 'damaged-slot' : 'unsupported');
  return gaps.filter((gap) => matter.includes(gap) && codeOf(gap) === code);
}
