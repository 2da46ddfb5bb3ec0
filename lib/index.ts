/**
 * The sensor, its flows, the command table, file formats and bridges. It runs in Node and in a browser.
 *
 * @module r301t
 */

export { createSensor, type Sensor } from './link/sensor.js';
export type { SensorState } from './link/link.js';
export type { SensorOptions, Timeouts } from './link/settings.js';
export type { TraceEvent } from './link/trace.js';
export type { Connection, Transport } from './link/transport.js';
export { SensorError, type SensorErrorCode, type SensorErrorDetails } from './protocol/error.js';

export { backup$, type BackedUp, type BackupOptions } from './flows/backup.js';
export { captureImage$, type ImageCaptured } from './flows/capture-image.js';
export { capture$, waitForLift$ } from './flows/capture.js';
export { configure$, type Configured, type ConfigureOptions } from './flows/configure.js';
export { clearLibrary$, deleteSlots$, type Deleted, type DeleteOptions } from './flows/delete.js';
export { diagnose$, type Diagnosis } from './flows/diagnose.js';
export { enroll$, type Enrolled, type EnrollOptions } from './flows/enroll.js';
export type { Matched, NoMatch, Progress, Prompt, ResultOf, RetryReason, Step, Verdict } from './flows/events.js';
export { identify$, type IdentifyOptions } from './flows/identify.js';
export { info$, type Info } from './flows/info.js';
export { listSlots$, type ListOptions, type Slots } from './flows/list-slots.js';
export {
  readNotepad$,
  writeNotepad$,
  type NotepadRead,
  type NotepadWritten,
  type ReadNotepadOptions,
  type WriteNotepadOptions,
} from './flows/notepad.js';
export { results, retryTransient, type RetryOptions } from './flows/operators.js';
export { pair$, type Paired, type PairOptions } from './flows/pair.js';
export { random$, type RandomNumber } from './flows/random.js';
export { restore$, type Restored, type RestoreOptions } from './flows/restore.js';
export { search$, type SearchOptions } from './flows/search.js';
export { send$ } from './flows/send.js';
export type { SlotChoice } from './flows/steps/choose-slot.js';
export type { BulkOptions } from './flows/steps/fast.js';
export type { Finding } from './flows/steps/findings.js';
export type { FingerOptions, PollOptions, SlotRange } from './flows/steps/options.js';
export {
  readTemplate$,
  writeTemplate$,
  type Imported,
  type ReadTemplateOptions,
  type TemplateRead,
  type WriteTemplateOptions,
} from './flows/template.js';
export { verify$, type TemplateVerdict, type VerifySlotOptions, type VerifyTemplateOptions } from './flows/verify.js';
export { watchIdentify$, type WatchIdentifyOptions } from './flows/watch-identify.js';
export { watchTouch$, type Touch } from './flows/watch-touch.js';

export {
  defineCommand,
  type Command,
  type CommandDefinition,
  type CommandTraits,
  type FeatureBuffer,
  type Memory,
  type MemoryUse,
} from './protocol/command.js';
export { commands } from './protocol/commands.js';
export { describeConfirmation } from './protocol/confirmation.js';
export { framePackets } from './protocol/frame-packets.js';
export type { FingerprintImage } from './protocol/image.js';
export { field, type Field, type Fields } from './protocol/layout.js';
export { encodePacket, type Packet, type PacketType } from './protocol/packet.js';
export type { Status, SystemParameters } from './protocol/parameters.js';

export { formatBackup, parseBackup, type Backup } from './formats/backup.js';
export { encodeBmp } from './formats/bmp.js';
export { parseImage } from './formats/image-file.js';
export { MAX_FILE_BYTES } from './formats/limits.js';
export { encodePng } from './formats/png.js';
export { parseTemplate } from './formats/template-file.js';
export { orThrow } from './protocol/check.js';

export type { AbortSignalLike, BridgeOptions } from './interop/abort.js';
export type { Emitter, Listener } from './interop/emitter.js';
export { toAsyncIterable } from './interop/to-async-iterable.js';
export { toEmitter, type FlowEmitter, type FlowEvents } from './interop/to-emitter.js';
export { toPromise, type PromiseOptions } from './interop/to-promise.js';
