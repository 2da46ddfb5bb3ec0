import { isBlank } from '../../lib/protocol/bytes.js';
import * as CODE from '../../lib/protocol/codes.js';
import { commands } from '../../lib/protocol/commands.js';
import { frameStep, isPacket, NO_FRAMING } from '../../lib/protocol/framing.js';
import { IMAGE_SIZES } from '../../lib/protocol/image.js';
import { dataPackets, encodePacket, MAX_PAYLOAD, type Packet } from '../../lib/protocol/packet.js';
import { MIN_TEMPLATE_BYTES } from '../../lib/protocol/template.js';
import { Fault, ignoreFault } from './fault.js';
import type { UsbOptions } from './options.js';
import type { Read, Wrapping } from './wrapping.js';

/** What vendors' SDKs move for a template. Nothing announces the real size. */
export const TEMPLATE_GUESS = 512;
const REPLY_BYTES = 64;
const SYSTEM_REPLY_BYTES = 17;
/** The commands whose answer cannot be mistaken for a bare OK. */
const SELF_EVIDENT: readonly unknown[] = Object.values(commands)
  .filter(({ reply, upload }) => reply.size > 0 || upload !== undefined)
  .map(({ opcode }) => opcode);

/** Gives the read that blocks until the module is done with a command. */
export type AwaitReply = (command: Packet) => Read;

/** Whole exchanges with a module in a wrapped mode. Each resolves to the packets that the manual promises for it. */
export class Exchanges {
  readonly #wrapping: Wrapping;
  readonly #awaitReply: AwaitReply;
  readonly #options: UsbOptions;
  /** The size of the module's templates, once it is known. */
  #templateSize: number | undefined;
  #askedForSize = false;
  #lastWasOk = false;

  constructor(wrapping: Wrapping, awaitReply: AwaitReply, options: UsbOptions) {
    this.#wrapping = wrapping;
    this.#awaitReply = awaitReply;
    this.#options = options;
    this.#templateSize = options.templateSize;
  }

  async command(command: Packet): Promise<Packet[]> {
    if (this.#lastWasOk && !SELF_EVIDENT.includes(command.payload[0])) await this.#replaceLastReply(command);
    await this.#wrapping.sendCommand(encodePacket(command));
    if (command.payload[0] === commands.upChar.opcode) return this.#receiveTemplate(command);
    if (command.payload[0] === commands.upImage.opcode) return this.#receiveImage(command);
    return this.#receiveReply(command);
  }

  async download(command: Packet, data: Uint8Array): Promise<Packet[]> {
    const image = command.payload[0] === commands.downImage.opcode;
    const raw = image ? data : await this.#fitTemplate(command, data);
    const { imageWriteParts = this.#wrapping.imageWriteParts } = this.#options;
    await this.#wrapping.sendCommand(encodePacket(command));
    await this.#wrapping.sendData(raw, image ? imageWriteParts : 1);
    return [];
  }

  /** A module that misses a command may repeat its last reply, and an old OK must not pass for this one's. */
  async #replaceLastReply(before: Packet): Promise<void> {
    await this.command({ ...before, payload: Uint8Array.of(commands.readSysPara.opcode) });
    if (this.#lastWasOk) throw new Fault('garbled');
  }

  async #receiveReply(command: Packet): Promise<Packet[]> {
    const receive = (): Promise<Uint8Array> => this.#wrapping.receive(REPLY_BYTES, this.#awaitReply(command));
    const replies = [leadingPacket(await receive())];
    // With one read for each command, anything left uncollected would keep every later reply a step behind.
    if (isLeftOver(command, replies[0]))
      replies.push(leadingPacket((await this.#wrapping.drain?.()) ?? (await receive())));
    if (replies.at(-1) === undefined) throw new Fault('garbled');
    const last = replies.at(-1)?.payload;
    this.#lastWasOk = last?.length === 1 && last[0] === CODE.ok;
    return replies.filter((reply) => reply !== undefined);
  }

  async #receiveTemplate(command: Packet): Promise<Packet[]> {
    const data = await this.#wrapping.receive(this.#options.templateSize ?? TEMPLATE_GUESS);
    const refusal = refusalIn(data);
    if (refusal !== undefined) return [refusal];
    if (data.length < MIN_TEMPLATE_BYTES) throw new Fault('garbled');
    this.#templateSize = data.length;
    return upload(command, data);
  }

  async #receiveImage(command: Packet): Promise<Packet[]> {
    const { imageSize: { width, height } = IMAGE_SIZES[0], imageReadParts = 2 } = this.#options;
    const data = await this.#wrapping.receiveAll(width * height, imageReadParts);
    if (data.length < width * height) throw new Fault('garbled');
    return upload(command, data);
  }

  /** Pads a template to the size that the module gives, or takes off the padding of a module that gives more. */
  async #fitTemplate(command: Packet, data: Uint8Array): Promise<Uint8Array> {
    if (this.#templateSize === undefined && !this.#askedForSize) {
      // Only once: a module may have nothing to say about an empty buffer. The read-back then tells the size.
      this.#askedForSize = true;
      const upChar = { ...command, payload: command.payload.with(0, commands.upChar.opcode) };
      await this.command(upChar).catch(async (error: unknown) => {
        ignoreFault(error);
        await this.#wrapping.recover();
      });
    }
    const size = this.#templateSize ?? data.length;
    if (!isBlank(data.subarray(size))) return data;
    const fitted = new Uint8Array(size);
    fitted.set(data.subarray(0, size));
    return fitted;
  }
}

export function replyTo({ address }: Packet, code: number): Packet {
  return { type: 'reply', address, payload: Uint8Array.of(code) };
}

/** The packet that the bytes start with. What follows it is stale, and may hold whole packets of earlier exchanges. */
export function leadingPacket(bytes: Uint8Array): Packet | undefined {
  const [first] = frameStep(NO_FRAMING, bytes).frames;
  if (first === undefined || !isPacket(first)) return undefined;
  return encodePacket(first).every((byte, i) => byte === bytes[i]) ? first : undefined;
}

/** Only ReadSysPara, with which the link gets in sync, has a reply that can be told from all others. */
function isLeftOver(command: Packet, reply: Packet | undefined): boolean {
  const code = reply?.payload[0];
  const answers = reply?.payload.length === SYSTEM_REPLY_BYTES || code === CODE.locked || code === CODE.packetError;
  return command.payload[0] === commands.readSysPara.opcode && !answers;
}

/** No SDK shows how a module refuses an upload, such as when it is locked. If it sends a reply, that is no template. */
function refusalIn(data: Uint8Array): Packet | undefined {
  const packet = leadingPacket(data);
  if (packet?.type !== 'reply') return undefined;
  if (packet.payload[0] === CODE.ok) throw new Fault('garbled');
  return packet;
}

function upload(command: Packet, data: Uint8Array): Packet[] {
  return [replyTo(command, CODE.ok), ...dataPackets(command.address, data, MAX_PAYLOAD)];
}
