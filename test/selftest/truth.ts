// What is true of a simulated module, read from its model and not from the self-test's code.

import type { SimulatorModel } from '../../transports/simulator/index.js';
import { modelWith } from '../../transports/simulator/model.js';

const R301T = modelWith();

export interface Module {
  readonly model: SimulatorModel;
  readonly capacity: number;
  readonly used: readonly number[];
}

/** For each check that a quirk can touch: whether the thing is broken, and otherwise whether it is odd. */
export function truthOf({ model, capacity }: Module): Record<string, { broken?: boolean; odd?: boolean }> {
  const lacks = (name: string) => name in model.lacks;
  const has = (...names: (keyof SimulatorModel)[]) => names.some((name) => model[name] !== R301T[name]);
  const noUpload = lacks('UpChar') || model.upload !== 'whole';
  return {
    settings: { odd: lacks('ReadSysPara') || has('systemId', 'extraParameterBytes', 'securityLevels') },
    capacity: { odd: capacity !== 1700 || has('lacksSlotZero') },
    notepad: { broken: lacks('ReadNotepad') },
    match: { broken: lacks('Match'), odd: has('scoreless') },
    'empty-slot': { broken: lacks('LoadChar'), odd: has('loadsEmptySlots', 'emptySlotCode') },
    upload: { broken: noUpload },
    'template-size': { odd: has('templateSize', 'noEndPacket') },
    image: { odd: has('imageSize') },
    identify: { odd: has('scoreless') },
    'search-again': { odd: has('searchNeedsLift', 'missAfterGenImg') },
    index: { odd: model.index === 'four-pages' ? capacity > 1024 : has('index') },
    count: { odd: lacks('TempleteNum') || has('count') },
    export: { broken: noUpload || lacks('LoadChar') },
    download: { broken: noUpload || lacks('DownChar') },
    import: { broken: noUpload || lacks('DownChar') },
    timing: { odd: has('slow') },
    'debug-text': { odd: has('debugText') },
  };
}

/** The quirks in a report that the module does not have. */
export function inventedQuirks({ model }: Module, found: Record<string, unknown>): string[] {
  const isTrue = ([name, value]: [string, unknown]) => {
    const lacks = { ...model.lacks, ...(model.index === 'none' && { ReadIndexTable: model.unknownOpcode }) };
    if (name === 'lacks') return Object.entries(value).every(([command, answer]) => lacks[command] === answer);
    if (name === 'debugText') return model.debugText !== '';
    if (name === 'dataPacketPause') return model.dataPacketPause > 0;
    // These two are the least that was tried and was enough.
    if (name === 'presses' || name === 'buffers') return model.presses > 2;
    // Without a template to load or upload, the two kinds look alike.
    if (name === 'loadsEmptySlots') return model.loadsEmptySlots !== false;
    return model[name] === value;
  };
  return Object.entries(found)
    .filter((entry) => !isTrue(entry))
    .map(([name, value]) => `${name} ${JSON.stringify(value)}`);
}
