import { defineCommand } from './command.js';
import { buffer, content, core, count, page, plain, SET_ADDER, SET_SYS_PARA, slot, word } from './core-commands.js';
import { field, restrict } from './layout.js';
import { fitsRegister } from './parameters.js';

const setSysPara = defineCommand({
  name: 'SetSysPara',
  opcode: SET_SYS_PARA,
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
  genImg: core.genImg,
  /** Puts the features of the image into a buffer. */
  img2Tz: core.img2Tz,
  /** Compares the two buffers. */
  match: core.match,
  /** Looks a buffer up in a range of slots. */
  search: core.search,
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
  loadChar: core.loadChar,
  /** Sends a buffer to the host. */
  upChar: core.upChar,
  /** Fills a buffer from the host. The data is not acknowledged, so read it back. */
  downChar: core.downChar,
  /** Sends the image buffer to the host. */
  upImage: core.upImage,
  /** Fills the image buffer from the host. The data is not acknowledged, so read it back. */
  downImage: core.downImage,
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
  empty: defineCommand({
    ...plain,
    name: 'Empty',
    opcode: 0x0d,
    timeout: 20_000,
    uses: () => ({ writes: ['library'] }),
  }),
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
  readSysPara: core.readSysPara,
  /** Sets the password. `configure$` also follows the change. */
  setPwd: defineCommand({ name: 'SetPwd', opcode: 0x12, args: { password: word }, reply: {}, secret: true }),
  /** Unlocks the module until it restarts. */
  vfyPwd: core.vfyPwd,
  /** Draws a 32-bit number from the module's generator. */
  getRandomCode: defineCommand({ ...plain, name: 'GetRandomCode', opcode: 0x14, reply: { value: word }, secret: true }),
  /** Sets the address. `configure$` also confirms the change. */
  setAdder: defineCommand({ name: 'SetAdder', opcode: SET_ADDER, args: { address: word }, reply: {} }),
  /** Turns the port that is not in use off (0) or on (1). */
  control: defineCommand({ ...plain, name: 'Control', opcode: 0x17, args: { on: field.uint(1, 0, 1) } }),
  /** Replaces one of the notepad's 16 pages of 32 bytes. */
  writeNotepad: defineCommand({ ...plain, name: 'WriteNotepad', opcode: 0x18, args: { page, content }, secret: true }),
  /** Reads one page of the notepad. */
  readNotepad: core.readNotepad,
  /** A quicker Search, which some siblings lack. */
  hiSpeedSearch: { ...core.search, name: 'HiSpeedSearch', opcode: 0x1b },
  /** Counts the stored templates. */
  templeteNum: core.templeteNum,
  /** Reads a bitmap of the used slots from `256 × page` upward, lowest bit first. It is not in the R301T's manual. */
  readIndexTable: core.readIndexTable,
};
