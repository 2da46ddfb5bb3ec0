import { imageSizeOf } from '../../model.js';
import { packPicture, unpackPicture } from '../../prints/picture.js';
import { Download } from '../download.js';
import { Code, OK, type Command, type Context } from './command.js';

/** Templates and images, to and from the host. An empty buffer uploads as zeros. */
export const TRANSFER_COMMANDS: readonly Command[] = [
  {
    opcode: 0x08,
    name: 'UpChar',
    takes: 1,
    run: (parameters, { ram }) => {
      const template = ram.buffer(parameters.getUint8(0));
      return { ...OK, upload: { length: template.length, read: (start, end) => template.subarray(start, end) } };
    },
  },
  {
    opcode: 0x09,
    name: 'DownChar',
    takes: 1,
    run: (parameters, { model, ram }) => {
      const buffer = parameters.getUint8(0);
      ram.download = new Download(model.templateSize, (template) => ram.fill(buffer, template));
      return OK;
    },
  },
  {
    opcode: 0x0a,
    name: 'UpImage',
    takes: 0,
    run: (_, context) => {
      const { picture } = context.ram.image;
      const read = (start: number, end: number): Uint8Array => packPicture(picture, context.imageDepth, start, end);
      return { ...OK, upload: { length: imageBytes(context), read } };
    },
  },
  {
    opcode: 0x0b,
    name: 'DownImage',
    takes: 0,
    run: (_, context) => {
      const { model, flash, ram, imageDepth } = context;
      if (model.refusesSmallImagePackets && flash.settings.packetSize === 32) return { code: Code.cannotReceive };
      ram.download = new Download(imageBytes(context), (bytes) => {
        ram.image = { picture: unpackPicture(bytes, imageDepth, imageSizeOf(model)), valid: true };
      });
      return OK;
    },
  },
];

function imageBytes({ model, imageDepth }: Context): number {
  const { width, height } = imageSizeOf(model);
  return (width * height * imageDepth) / 8;
}
