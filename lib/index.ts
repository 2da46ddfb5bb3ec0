/**
 * The sensor, its flows, the command table, file formats and bridges. It runs in Node and in a browser.
 *
 * @module r301t
 */

export { createSensor } from './link/index.js';
export type {
  Connection,
  DisposableSensor,
  Sensor,
  SensorOptions,
  SensorState,
  Timeouts,
  TraceEvent,
  Transport,
} from './link/index.js';
export { SensorError, type SensorErrorCode, type SensorErrorDetails } from './protocol/error.js';

export { backup$, type BackedUp, type BackupOptions } from './flows/backup.js';
export { captureImage$, type CaptureImageOptions, type ImageCaptured } from './flows/capture-image.js';
export { capture$, waitForLift$ } from './flows/capture.js';
export { configure$, type Configured, type ConfigureOptions } from './flows/configure.js';
export { clearLibrary$, deleteSlots$, type Deleted, type DeleteOptions } from './flows/delete.js';
export { diagnose$, type Diagnosis } from './flows/diagnose.js';
export { enroll$, type Enrolled, type EnrollOptions } from './flows/enroll.js';
export type { Matched, NoMatch, Progress, Prompt, ResultOf, RetryReason, Step, Verdict } from './events.js';
export { describePrompt } from './prompts.js';
export { followWithLight } from './flows/follow-with-light.js';
export { identify$, type IdentifyOptions } from './flows/identify.js';
export { info$, type Info } from './flows/info.js';
export { light$, type Light } from './flows/light.js';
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
export type { BulkOptions } from './settings/fast.js';
export type { Ability } from './settings/abilities.js';
export type { Finding } from './settings/findings.js';
export type { FingerOptions, PollOptions } from './glass/options.js';
export {
  readTemplate$,
  writeTemplate$,
  type Imported,
  type ReadTemplateOptions,
  type TemplateRead,
  type WriteTemplateOptions,
} from './flows/template.js';
export {
  readTemplates$,
  writeTemplates$,
  type ReadTemplatesOptions,
  type Templates,
  type TemplateWritten,
  type WriteTemplatesOptions,
} from './flows/templates.js';
export type { AcceptOptions, Hit, NewTemplate, SlotChoice, SlotRange, StoredTemplate } from './library/index.js';
export { verify$, type TemplateVerdict, type VerifySlotOptions, type VerifyTemplateOptions } from './flows/verify.js';
export { watchIdentify$, type DetailedPress, type WatchIdentifyOptions } from './flows/watch-identify.js';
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
export type { LightOptions } from './protocol/light.js';
export { MODELS, type Model, type ModelName } from './protocol/model.js';
export { NOTEPAD_BYTES } from './protocol/notepad.js';
export { encodePacket, type Packet, type PacketType } from './protocol/packet.js';
export { BAUD_RATES, PACKET_SIZES, type Status, type SystemParameters } from './protocol/parameters.js';

export { formatBackup, parseBackup, type Backup } from './formats/backup.js';
export { encodeBmp } from './formats/bmp.js';
export { parseImage } from './formats/image-file.js';
export { MAX_FILE_BYTES } from './formats/limits.js';
export { encodePng } from './formats/png.js';
export { parseTemplate } from './formats/template-file.js';
export { orThrow } from './protocol/check.js';

export type { AbortSignalLike, BridgeOptions } from './interop/abort.js';
export type { Emitter, Listener } from './interop/emitter.js';
export { flowState, type FlowState, type FlowStateOptions, type FlowStatus } from './interop/flow-state.js';
export { toAsyncIterable } from './interop/to-async-iterable.js';
export { toEmitter, type FlowEmitter, type FlowEvents } from './interop/to-emitter.js';
export { toPromise, type PromiseOptions } from './interop/to-promise.js';
