// Telnet's framing (RFC 854), and the numbers of its option for serial ports (RFC 2217). All of it is pure.

const [SE, SB, IAC] = [240, 250, 255];
export const [WILL, WONT, DO, DONT] = [251, 252, 253, 254];
export const [BINARY, SUPPRESS_GO_AHEAD, COM_PORT] = [0, 3, 44];
export const SET_BAUD_RATE = 1;
/** A bridge's answer has the number of the command, and this much more. */
export const ANSWER = 100;
/** The rest of a longer subnegotiation is dropped. Ours have six bytes. */
export const MAX_SUBNEGOTIATION = 64;

export type Message =
  | { readonly type: 'data' | 'subnegotiation'; readonly bytes: Uint8Array }
  | { readonly type: 'option'; readonly verb: number; readonly option: number };

/** Every packet has `FF` in its address, and telnet doubles it. */
export function escaped(bytes: Iterable<number>): Uint8Array {
  const all: number[] = [];
  for (const byte of bytes) all.push(...(byte === IAC ? [IAC, IAC] : [byte]));
  return Uint8Array.from(all);
}

export function negotiation(verb: number, option: number): Uint8Array {
  return Uint8Array.of(IAC, verb, option);
}

export function portCommand(command: number, value: Iterable<number>): Uint8Array {
  return Uint8Array.of(IAC, SB, COM_PORT, command, ...escaped(value), IAC, SE);
}

export function rateCommand(command: number, baudRate: number): Uint8Array {
  return portCommand(
    command,
    [24, 16, 8, 0].map((shift) => (baudRate >>> shift) & 0xff),
  );
}

/** The baud rate in a message, if that is this command. */
export function rateIn(message: Message, command: number): number | undefined {
  if (message.type !== 'subnegotiation') return undefined;
  const [option, number, ...value] = message.bytes;
  const fits = option === COM_PORT && number === command && value.length === 4;
  return fits ? value.reduce((sum, byte) => 256 * sum + byte) : undefined;
}

/** Whether a stream starts as telnet does, and as no packet can. */
export function isGreeting([first, verb = 0]: Uint8Array): boolean {
  return first === IAC && verb >= WILL && verb <= DONT;
}

/** Returns a function that takes the next chunk of a stream, and gives its messages in order. */
export function telnetDecoder(): (chunk: Uint8Array) => Message[] {
  /** An `IAC` or a verb that is waiting for its next byte. */
  let prefix: number | undefined;
  let subnegotiation: number[] | undefined;
  return (chunk) => {
    const messages: Message[] = [];
    let data: number[] = [];
    const emit = (...others: Message[]): void => {
      if (data.length > 0) messages.push({ type: 'data', bytes: Uint8Array.from(data) });
      messages.push(...others);
      data = [];
    };
    for (const byte of chunk) {
      const before = prefix;
      prefix = undefined;
      if (before !== undefined && before !== IAC) emit({ type: 'option', verb: before, option: byte });
      else if (before === undefined && byte === IAC) prefix = IAC;
      else if (before === undefined || byte === IAC) {
        if (!subnegotiation) data.push(byte);
        else if (subnegotiation.length < MAX_SUBNEGOTIATION) subnegotiation.push(byte);
      } else {
        // Any command ends a subnegotiation, so that a broken one cannot swallow what follows.
        if (byte === SE && subnegotiation) emit({ type: 'subnegotiation', bytes: Uint8Array.from(subnegotiation) });
        subnegotiation = byte === SB ? [] : undefined;
        if (byte >= WILL) prefix = byte;
      }
    }
    emit();
    return messages;
  };
}
