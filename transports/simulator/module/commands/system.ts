import { NOTEPAD_PAGES, PAGE_BYTES } from '../flash.js';
import { BAUD_UNIT, PACKET_SIZES, SETTING_RULES } from '../settings.js';
import { Code, OK, words, type Command, type Context, type Outcome } from './command.js';

/** Settings, the password, the notepad and random numbers. */
export const SYSTEM_COMMANDS: readonly Command[] = [
  {
    opcode: 0x0e,
    name: 'SetSysPara',
    takes: 2,
    run: (parameters, context) => {
      const code = setRegister(parameters.getUint8(0), parameters.getUint8(1), context);
      return { code, deafFor: code === Code.ok ? context.model.deafAfterSetSysPara : 0 };
    },
  },
  { opcode: 0x0f, name: 'ReadSysPara', takes: 0, run: (_, context) => readParameters(context) },
  {
    opcode: 0x12,
    name: 'SetPwd',
    takes: 4,
    run: (parameters, { flash, ram }) => {
      flash.configure({ password: parameters.getUint32(0) });
      ram.verified = true;
      return OK;
    },
  },
  {
    opcode: 0x13,
    name: 'VfyPwd',
    takes: 4,
    run: (parameters, { model, flash, ram }) => {
      const password = parameters.getUint32(0);
      const refused = model.refusesDefaultPassword && password === model.defaultPassword;
      if (refused || password !== flash.settings.password) return { code: Code.wrongPassword };
      ram.verified = true;
      return OK;
    },
  },
  { opcode: 0x14, name: 'GetRandomCode', takes: 0, run: (_, { random }) => ({ ...OK, results: random.bytes(4) }) },
  {
    opcode: 0x15,
    name: 'SetAdder',
    takes: 4,
    run: (parameters, { model, flash }) => {
      const { address } = flash.settings;
      flash.configure({ address: parameters.getUint32(0) });
      return model.repliesFromOldAddress ? { ...OK, address } : OK;
    },
  },
  {
    opcode: 0x17,
    name: 'Control',
    takes: 1,
    run: (parameters, { flash, imageDepth }) => {
      if (parameters.getUint8(0) > 1) return { code: Code.portFailure };
      const on = parameters.getUint8(0) === 1;
      flash.configure(imageDepth === 8 ? { serialPort: on } : { usbPort: on });
      return OK;
    },
  },
  {
    opcode: 0x18,
    name: 'WriteNotepad',
    takes: 1 + PAGE_BYTES,
    run: (parameters, { flash }) => {
      const page = parameters.getUint8(0);
      if (page >= NOTEPAD_PAGES) return { code: Code.wrongPage };
      flash.notepad.set(new Uint8Array(parameters.buffer, parameters.byteOffset + 1, PAGE_BYTES), page * PAGE_BYTES);
      return OK;
    },
  },
  {
    opcode: 0x19,
    name: 'ReadNotepad',
    takes: 1,
    run: (parameters, { flash }) => {
      const page = parameters.getUint8(0);
      if (page >= NOTEPAD_PAGES) return { code: Code.wrongPage };
      return { ...OK, results: flash.notepad.slice(page * PAGE_BYTES, (page + 1) * PAGE_BYTES) };
    },
  },
];

function setRegister(register: number, value: number, { model, flash, ram }: Context): number {
  switch (register) {
    case 4:
      if (!SETTING_RULES.baudRate.is(value * BAUD_UNIT)) return Code.wrongValue;
      flash.configure({ baudRate: value * BAUD_UNIT });
      if (!model.baudRateAfterRestart) ram.baudRate = value * BAUD_UNIT;
      return Code.ok;
    case 5:
      if (value < 1 || value > model.securityLevels) return Code.wrongValue;
      flash.configure({ securityLevel: value });
      return Code.ok;
    case 6:
      if (PACKET_SIZES[value] === undefined) return Code.wrongValue;
      flash.configure({ packetSize: PACKET_SIZES[value] });
      return Code.ok;
    default:
      return Code.wrongRegister;
  }
}

function readParameters({ model, flash, ram }: Context): Outcome {
  const { securityLevel, address, packetSize, baudRate } = flash.settings;
  // Bit 0, Busy, is never seen set: a busy module does not answer.
  const status = (Number(ram.matched) << 1) | (Number(ram.verified) << 2) | (Number(ram.image.valid) << 3);
  const [sizeCode, baudCode] = [PACKET_SIZES.indexOf(packetSize), baudRate / BAUD_UNIT];
  const table = words(
    status,
    model.systemId,
    flash.capacity,
    securityLevel,
    address >>> 16,
    address,
    sizeCode,
    baudCode,
  );
  return { ...OK, results: [...table, ...new Uint8Array(model.extraParameterBytes)] };
}
