import { glassSizeOf, imageSizeOf } from '../../model.js';
import { packPicture, resize, unpackPicture } from '../../prints/picture.js';
import { Download } from '../download.js';
import { Code, OK, type Command, type Context } from './command.js';

const SHORT_UPLOAD = 128;
const VARYING_BYTES = 8;

/** Templates and images, to and from the host. An empty buffer uploads as zeros. */
export const TRANSFER_COMMANDS: readonly Command[] = [
  {
    opcode: 0x08,
    name: 'UpChar',
    takes: 1,
    run: (parameters, context) => {
      const template = uploadOf(context.ram.buffer(parameters.getUint8(0)), context);
      return { ...OK, upload: { length: template.length, read: (start, end) => template.subarray(start, end) } };
    },
  },
  {
    opcode: 0x09,
    name: 'DownChar',
    takes: 1,
    run: (parameters, { model, ram }) => {
      const buffer = parameters.getUint8(0);
      const under = model.shortDownloadKeepsTail ? ram.buffer(buffer).slice() : new Uint8Array(model.templateSize);
      ram.download = new Download(under, (template) => ram.fill(buffer, template));
      return OK;
    },
  },
  {
    opcode: 0x0a,
    name: 'UpImage',
    takes: 0,
    run: (_, context) => {
      const { image } = context.ram;
      const picture = image.sent ?? resize(image.picture, imageSizeOf(context.model));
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
      ram.download = new Download(new Uint8Array(imageBytes(context)), (bytes) => {
        const picture = unpackPicture(bytes, imageDepth, imageSizeOf(model));
        ram.image = { picture: resize(picture, glassSizeOf(model)), valid: true, sent: picture };
      });
      return OK;
    },
  },
];

function uploadOf(template: Uint8Array, { model, random }: Context): Uint8Array {
  switch (model.upload) {
    case 'whole':
      return template;
    case 'no-data':
      return new Uint8Array();
    case 'zeros':
      return new Uint8Array(template.length);
    case 'short':
      return template.subarray(0, SHORT_UPLOAD);
    case 'varying':
      return Uint8Array.of(...template.subarray(0, -VARYING_BYTES), ...random.bytes(VARYING_BYTES));
  }
}

function imageBytes({ model, imageDepth }: Context): number {
  const { width, height } = imageSizeOf(model);
  return (width * height * imageDepth) / 8;
}
