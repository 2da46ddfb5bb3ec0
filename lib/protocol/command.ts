import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { concatBytes } from './bytes.js';
import { checked, Duration, integer } from './check.js';
import type { SensorError } from './error.js';
import { checkValue, layout, type Field, type Fields } from './layout.js';
import { MAX_PAYLOAD } from './packet.js';

/** One of the module's two feature buffers. */
export type FeatureBuffer = 1 | 2;

/** A part of the module's memory. Only some models have buffers 3 to 6. */
export type Memory = FeatureBuffer | 3 | 4 | 5 | 6 | 'image' | 'library';

/** What a command is, apart from its arguments and its reply. */
export interface CommandTraits {
  /** The manual's name, for traces and messages. */
  readonly name: string;
  /** The instruction code. */
  readonly opcode: number;
  /** Milliseconds to wait for the reply, on top of wire time. */
  readonly timeout: number;
  /** Whether it is safe to send again when its reply is lost. */
  readonly resend: boolean;
  /** What the module sends in data packets after its reply. Templates and images are checked for their length. */
  readonly upload?: 'template' | 'image' | 'bytes' | undefined;
  /** Whether the host sends data packets after the reply. */
  readonly download?: boolean | undefined;
  /** Whether its arguments and reply are kept out of traces. */
  readonly secret?: boolean | undefined;
  /** Whether success means a match, so that a paired sensor checks the module before it believes it. */
  readonly matches?: boolean | undefined;
}

/** The memory that a command uses. No command is allowed to read a buffer whose content is in doubt. */
export interface MemoryUse {
  /** What its result depends on. */
  readonly reads?: readonly Memory[];
  /** What it changes. */
  readonly writes?: readonly Memory[];
}

/** A row of the command table. Make one with {@link defineCommand} and run it with `send$`. */
export interface Command<Args, Reply> extends CommandTraits {
  /** The codec of its arguments. */
  readonly args: Field<Args>;
  /** The codec of a successful reply. */
  readonly reply: Field<Reply>;
  /** The memory that it uses. */
  readonly uses?: ((args: Args) => MemoryUse) | undefined;
}

/** What {@link defineCommand} takes. */
export interface CommandDefinition<Args, Reply> extends Omit<CommandTraits, 'timeout' | 'resend'> {
  /** Milliseconds to wait for the reply, on top of wire time. The default is 1000. */
  readonly timeout?: number | undefined;
  /** Whether it is safe to send again when its reply is lost. The default is false. */
  readonly resend?: boolean | undefined;
  /** The fields that follow the opcode. */
  readonly args: Fields<Args>;
  /** The fields that follow the confirmation code of a successful reply. */
  readonly reply: Fields<Reply>;
  /** The memory that it uses. */
  readonly uses?: ((args: NoInfer<Args>) => MemoryUse) | undefined;
}

const Row = t.type({
  opcode: integer(0, 0xff),
  timeout: Duration,
  args: t.type({ size: integer(0, MAX_PAYLOAD - 1) }),
  reply: t.type({ size: integer(0, MAX_PAYLOAD - 1) }),
});

/**
 * Makes a row for `send$`. Unless it says otherwise, it waits one second and is never resent.
 *
 * @example
 * ```ts
 * const byte = field.uint(1);
 * const auraLed = defineCommand({
 *   name: 'AuraLedConfig',
 *   opcode: 0x35,
 *   args: { effect: byte, speed: byte, colour: byte, times: byte },
 *   reply: {},
 *   resend: true,
 * });
 * ```
 */
export function defineCommand<Args extends object, Reply extends object>(
  definition: CommandDefinition<Args, Reply>,
): Command<Args, Reply> {
  const { timeout = 1000, resend = false, args, reply } = definition;
  const command = { ...definition, timeout, resend, args: layout(args), reply: layout(reply) };
  checked(Row, command);
  return command;
}

/** A command with checked arguments, ready for the wire. */
export interface Request<Reply = unknown> extends CommandTraits, Required<MemoryUse> {
  /** The opcode and the arguments. */
  readonly payload: Uint8Array;
  /** What a download sends. */
  readonly data: Uint8Array;
  readonly reply: Pick<Field<Reply>, 'size' | 'decode'>;
}

export function request<Args, Reply>(
  command: Command<Args, Reply>,
  args: unknown,
): Either<SensorError, Request<Reply>> {
  return E.map((valid: Args): Request<Reply> => {
    const bytes = command.args.encode(valid);
    const { reads = [], writes = [] } = command.uses?.(valid) ?? {};
    const payload = concatBytes([Uint8Array.of(command.opcode), bytes.subarray(0, command.args.size)]);
    return { ...command, reads, writes, payload, data: bytes.subarray(command.args.size) };
  })(checkValue(command.args, args));
}
