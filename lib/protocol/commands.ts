import * as t from 'io-ts';
import { oneOf } from './check.js';
import { defineCommand, type FeatureBuffer } from './command.js';
import { coded, field, restrict } from './layout.js';
import { NOTEPAD_PAGES, PAGE_BYTES } from './notepad.js';
import { fitsRegister, PARAMETER_FIELDS } from './parameters.js';

const buffer = coded<FeatureBuffer>(oneOf([1, 2]), 1, (id) => (id === 1 ? 1 : 2), t.identity);
const slot = field.uint(2);
const count = field.uint(2, 1);
const score = field.uint(2);
const word = field.uint(4);
const page = field.uint(1, 0, NOTEPAD_PAGES - 1);
const content = field.bytes(PAGE_BYTES);
const data = field.data();

/** The feature buffers of the models that have the most. */
export const PRESS_BUFFERS = [1, 2, 3, 4, 5, 6] as const;
export type PressBuffer = (typeof PRESS_BUFFERS)[number];
const anyBuffer = coded<PressBuffer>(oneOf(PRESS_BUFFERS), 1, (id) => PRESS_BUFFERS[id - 1] ?? 1, t.identity);

const plain = { args: {}, reply: {}, resend: true };
const search = defineCommand({
  name: 'Search',
  opcode: 0x04,
  args: { buffer, firstSlot: slot, count },
  reply: { slot, score },
  timeout: 4000,
  resend: true,
  matches: true,
  uses: (args) => ({ reads: [args.buffer] }),
});
const setSysPara = defineCommand({
  name: 'SetSysPara',
  opcode: 0x0e,
  // Register 7 and others erase or reset some siblings.
  args: { register: field.uint(1, 4, 6), value: field.uint(1) },
  reply: {},
});

/**
 * The manual's 24 commands and ReadIndexTable, under the manual's names. Run one with `send$`.
 * The timeouts leave room for siblings that take over a second for Img2Tz, Search and Empty.
 */
export const commands = {
  /** Takes a picture into the image buffer, if a finger is on the sensor. */
  genImg: defineCommand({ ...plain, name: 'GenImg', opcode: 0x01, timeout: 1500, uses: () => ({ writes: ['image'] }) }),
  /** Puts the features of the image into a buffer. */
  img2Tz: defineCommand({
    ...plain,
    name: 'Img2Tz',
    opcode: 0x02,
    args: { buffer },
    timeout: 3000,
    uses: (args) => ({ reads: ['image'], writes: [args.buffer] }),
  }),
  /** Compares the two buffers. */
  match: defineCommand({
    ...plain,
    name: 'Match',
    opcode: 0x03,
    reply: { score },
    timeout: 2000,
    matches: true,
    uses: () => ({ reads: [1, 2] }),
  }),
  /** Looks a buffer up in a range of slots. */
  search,
  /** Merges the two buffers into a template, which both then hold. */
  regModel: defineCommand({
    ...plain,
    name: 'RegModel',
    opcode: 0x05,
    timeout: 2000,
    // It refuses unless buffer 1 holds the same finger as buffer 2, so only one of them needs vouching for.
    uses: () => ({ reads: [2], writes: [1, 2] }),
  }),
  /** Writes a buffer to a slot, whatever the slot holds. */
  store: defineCommand({
    name: 'Store',
    opcode: 0x06,
    args: { buffer, slot },
    reply: {},
    timeout: 2000,
    uses: (args) => ({ reads: [args.buffer], writes: ['library'] }),
  }),
  /** Reads a slot into a buffer. */
  loadChar: defineCommand({
    ...plain,
    name: 'LoadChar',
    opcode: 0x07,
    args: { buffer, slot },
    uses: (args) => ({ reads: ['library'], writes: [args.buffer] }),
  }),
  /** Sends a buffer to the host. */
  upChar: defineCommand({
    ...plain,
    name: 'UpChar',
    opcode: 0x08,
    args: { buffer },
    reply: { data },
    upload: 'template',
    uses: (args) => ({ reads: [args.buffer] }),
  }),
  /** Fills a buffer from the host. The data is not acknowledged, so read it back. */
  downChar: defineCommand({
    ...plain,
    name: 'DownChar',
    opcode: 0x09,
    args: { buffer, data },
    download: true,
    uses: (args) => ({ writes: [args.buffer] }),
  }),
  /** Sends the image buffer to the host. */
  upImage: defineCommand({
    ...plain,
    name: 'UpImage',
    opcode: 0x0a,
    reply: { data },
    timeout: 3000,
    upload: 'image',
    uses: () => ({ reads: ['image'] }),
  }),
  /** Fills the image buffer from the host. The data is not acknowledged, so read it back. */
  downImage: defineCommand({
    ...plain,
    name: 'DownImage',
    opcode: 0x0b,
    args: { data },
    download: true,
    uses: () => ({ writes: ['image'] }),
  }),
  /** Empties `count` slots from `slot` upward. */
  deletChar: defineCommand({
    ...plain,
    name: 'DeletChar',
    opcode: 0x0c,
    args: { slot, count },
    timeout: 3000,
    uses: () => ({ writes: ['library'] }),
  }),
  /** Empties every slot. */
  empty: defineCommand({ ...plain, name: 'Empty', opcode: 0x0d, timeout: 6000, uses: () => ({ writes: ['library'] }) }),
  /** Sets register 4 (baud rate / 9600), 5 (security level) or 6 (packet size code). `configure$` also follows the change. */
  setSysPara: {
    ...setSysPara,
    args: restrict(
      setSysPara.args,
      fitsRegister,
      '`value` must be 1 to 12 for register 4, 1 to 5 for 5, and 0 to 3 for 6.',
    ),
  },
  /** Reads the status register and the settings. */
  readSysPara: defineCommand({ ...plain, name: 'ReadSysPara', opcode: 0x0f, reply: PARAMETER_FIELDS }),
  /** Sets the password. `configure$` also follows the change. */
  setPwd: defineCommand({ name: 'SetPwd', opcode: 0x12, args: { password: word }, reply: {}, secret: true }),
  /** Unlocks the module until it restarts. */
  vfyPwd: defineCommand({ ...plain, name: 'VfyPwd', opcode: 0x13, args: { password: word }, secret: true }),
  /** Draws a 32-bit number from the module's generator. */
  getRandomCode: defineCommand({ ...plain, name: 'GetRandomCode', opcode: 0x14, reply: { value: word }, secret: true }),
  /** Sets the address. `configure$` also confirms the change. */
  setAdder: defineCommand({ name: 'SetAdder', opcode: 0x15, args: { address: word }, reply: {} }),
  /** Turns the port that is not in use off (0) or on (1). */
  control: defineCommand({ ...plain, name: 'Control', opcode: 0x17, args: { on: field.uint(1, 0, 1) } }),
  /** Replaces one of the notepad's 16 pages of 32 bytes. */
  writeNotepad: defineCommand({ ...plain, name: 'WriteNotepad', opcode: 0x18, args: { page, content }, secret: true }),
  /** Reads one page of the notepad. */
  readNotepad: defineCommand({
    ...plain,
    name: 'ReadNotepad',
    opcode: 0x19,
    args: { page },
    reply: { content },
    secret: true,
  }),
  /** A quicker Search, which some siblings lack. */
  hiSpeedSearch: { ...search, name: 'HiSpeedSearch', opcode: 0x1b },
  /** Counts the stored templates. */
  templeteNum: defineCommand({ ...plain, name: 'TempleteNum', opcode: 0x1d, reply: { count: field.uint(2) } }),
  /** Reads a bitmap of the used slots from `256 × page` upward, lowest bit first. It is not in the R301T's manual. */
  readIndexTable: defineCommand({
    ...plain,
    name: 'ReadIndexTable',
    opcode: 0x1f,
    args: { page: field.uint(1) },
    reply: { bitmap: field.bytes(32) },
  }),
};

/** Img2Tz and Search for any of those buffers. The public rows take only 1 and 2, since an R301T takes 3 for 2. */
export const pressCommands = {
  img2Tz: defineCommand({
    ...commands.img2Tz,
    args: { buffer: anyBuffer },
    reply: {},
    uses: (args) => ({ reads: ['image'], writes: [args.buffer] }),
  }),
  search: defineCommand({
    ...search,
    args: { buffer: anyBuffer, firstSlot: slot, count },
    reply: { slot, score },
    uses: (args) => ({ reads: [args.buffer] }),
  }),
};
