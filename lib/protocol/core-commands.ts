import * as t from 'io-ts';
import { oneOf } from './check.js';
import { defineCommand, type FeatureBuffer } from './command.js';
import { coded, field } from './layout.js';
import { NOTEPAD_PAGES, PAGE_BYTES } from './notepad.js';
import { PARAMETER_FIELDS } from './parameters.js';

export const buffer = coded<FeatureBuffer>(oneOf([1, 2]), 1, (id) => (id === 1 ? 1 : 2), t.identity);
export const slot = field.uint(2);
export const count = field.uint(2, 1);
const score = field.uint(2);
export const word = field.uint(4);
export const page = field.uint(1, 0, NOTEPAD_PAGES - 1);
export const content = field.bytes(PAGE_BYTES);
const data = field.data();

/** The feature buffers of the models that have the most. */
export const PRESS_BUFFERS = [1, 2, 3, 4, 5, 6] as const;
export type PressBuffer = (typeof PRESS_BUFFERS)[number];
const anyBuffer = coded<PressBuffer>(oneOf(PRESS_BUFFERS), 1, (id) => PRESS_BUFFERS[id - 1] ?? 1, t.identity);

export const plain = { args: {}, reply: {}, resend: true };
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

/** The link follows these two changes, whoever sends them. */
export const SET_SYS_PARA = 0x0e;
export const SET_ADDER = 0x15;

/** The rows of `commands` that connecting and identifying need. They stand apart so that a bundle can drop the rest. */
export const core = {
  genImg: defineCommand({ ...plain, name: 'GenImg', opcode: 0x01, timeout: 1500, uses: () => ({ writes: ['image'] }) }),
  img2Tz: defineCommand({
    ...plain,
    name: 'Img2Tz',
    opcode: 0x02,
    args: { buffer },
    timeout: 3000,
    uses: (args) => ({ reads: ['image'], writes: [args.buffer] }),
  }),
  match: defineCommand({
    ...plain,
    name: 'Match',
    opcode: 0x03,
    reply: { score },
    timeout: 2000,
    matches: true,
    uses: () => ({ reads: [1, 2] }),
  }),
  search,
  loadChar: defineCommand({
    ...plain,
    name: 'LoadChar',
    opcode: 0x07,
    args: { buffer, slot },
    uses: (args) => ({ reads: ['library'], writes: [args.buffer] }),
  }),
  upChar: defineCommand({
    ...plain,
    name: 'UpChar',
    opcode: 0x08,
    args: { buffer },
    reply: { data },
    upload: 'template',
    uses: (args) => ({ reads: [args.buffer] }),
  }),
  downChar: defineCommand({
    ...plain,
    name: 'DownChar',
    opcode: 0x09,
    args: { buffer, data },
    download: true,
    uses: (args) => ({ writes: [args.buffer] }),
  }),
  upImage: defineCommand({
    ...plain,
    name: 'UpImage',
    opcode: 0x0a,
    reply: { data },
    timeout: 3000,
    upload: 'image',
    uses: () => ({ reads: ['image'] }),
  }),
  downImage: defineCommand({
    ...plain,
    name: 'DownImage',
    opcode: 0x0b,
    args: { data },
    download: true,
    uses: () => ({ writes: ['image'] }),
  }),
  readSysPara: defineCommand({ ...plain, name: 'ReadSysPara', opcode: 0x0f, reply: PARAMETER_FIELDS }),
  vfyPwd: defineCommand({ ...plain, name: 'VfyPwd', opcode: 0x13, args: { password: word }, secret: true }),
  readNotepad: defineCommand({
    ...plain,
    name: 'ReadNotepad',
    opcode: 0x19,
    args: { page },
    reply: { content },
    secret: true,
  }),
  templeteNum: defineCommand({ ...plain, name: 'TempleteNum', opcode: 0x1d, reply: { count: field.uint(2) } }),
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
    ...core.img2Tz,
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
