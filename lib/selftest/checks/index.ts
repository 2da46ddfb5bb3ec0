import type { Probe } from '../result.js';
import type { Trial } from '../trial.js';
import { match, miss, searchAgain, stranger } from './comparison.js';
import { capture, emptyGlass, enroll, identify, touchPin } from './finger.js';
import { image, imageDownload } from './images.js';
import { count, emptySlot, freeSlot, index, list, remove } from './library.js';
import { contact, debugText, line, timing } from './line.js';
import { capacity, notepad, random, settings } from './system.js';
import { download, exportTemplate, importTemplate, templateSize, upload } from './templates.js';

/** The checks by name, in the order in which they run. */
export const CHECKS: Readonly<Record<string, Probe>> = {
  contact,
  settings,
  capacity,
  notepad,
  random,
  list,
  'free-slot': freeSlot,
  // These share the first press.
  capture,
  miss,
  'empty-slot': emptySlot,
  image,
  // Some modules search no more after a download, so everything with a finger comes first.
  enroll,
  identify,
  match,
  upload,
  'template-size': templateSize,
  'search-again': searchAgain,
  'empty-glass': emptyGlass,
  'touch-pin': touchPin,
  stranger,
  index,
  count,
  download,
  export: exportTemplate,
  import: importTemplate,
  delete: remove,
  'image-download': imageDownload,
  timing,
  'debug-text': debugText,
  line,
};

/** A test that has stopped still takes its finger out, and judges the line. */
export function isDue({ stopped, scratch }: Trial, probe: Probe): boolean {
  return stopped === undefined || probe === line || (probe === remove && scratch?.isClaimed === true);
}
