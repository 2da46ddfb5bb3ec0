import * as t from 'io-ts';
import { integer, oneOf } from './check.js';
import { ImageSize, USUAL_IMAGE_SIZES } from './image.js';
import { PACKET_SIZES } from './parameters.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from './template.js';

/** What a module cannot safely be asked about itself. Whatever is left out is learnt, or is as on an R301T. */
export interface Model {
  /** The command that drives its light. Vendors give the same opcodes other meanings, so none is ever probed. */
  readonly light?: 'r503' | 'hi-link' | 'zfm60' | undefined;
  /** How many presses an enrolment takes. The default is 2. */
  readonly presses?: number | undefined;
  /** How many feature buffers it has, which is the most presses that it can use. The default is `presses`. */
  readonly buffers?: number | undefined;
  /** The pixels in its images. */
  readonly imageSize?:
    | {
        /** Pixels in a row. */
        readonly width: number;
        /** Rows. */
        readonly height: number;
      }
    | undefined;
  /** The bytes in its templates, which saves the reads that it takes to learn them. */
  readonly templateSize?: number | undefined;
  /** Its number of slots. With it, a module that does not answer ReadSysPara works too. */
  readonly capacity?: number | undefined;
  /** The bytes in a data packet of such a module. The default is 128. */
  readonly packetSize?: number | undefined;
}

/** The models that are known by name. */
export type ModelName = 'r301t' | 'r307' | 'r308' | 'r503' | 'r558s' | 'as608' | 'hi-link';

const [SMALL, LARGE] = USUAL_IMAGE_SIZES;

/** What each name stands for. Spread a row to change part of it. */
export const MODELS: Readonly<Record<ModelName, Model>> = {
  r301t: { templateSize: USUAL_TEMPLATE_BYTES },
  r307: { templateSize: 512, imageSize: LARGE },
  r308: { templateSize: 512, imageSize: LARGE, capacity: 500, packetSize: 128 },
  r503: { templateSize: 1536, imageSize: SMALL, buffers: 6, light: 'r503' },
  r558s: { presses: 4 },
  as608: { templateSize: 768, imageSize: LARGE },
  'hi-link': { light: 'hi-link' },
};

/** The cure for a module that refuses ReadSysPara. */
export const NAME_THE_MODEL =
  'Name its model. An R308 does this: give `--model r308`. For another, give a model with its `capacity`.';

export const MAX_PRESSES = 6;

export const OwnModel = t.partial(
  {
    light: oneOf(['r503', 'hi-link', 'zfm60']),
    presses: integer(2, MAX_PRESSES),
    buffers: integer(2, MAX_PRESSES),
    imageSize: ImageSize,
    templateSize: integer(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES),
    capacity: integer(1, 0xffff),
    packetSize: oneOf(PACKET_SIZES),
  },
  `one of ${Object.keys(MODELS).join(', ')}, or an object`,
);
