import { decodeText } from './text.js';

export const BACKUP_FORMAT = 'r301t-backup';

/** A well-known kind of file. */
export interface Format {
  /** With its article, to follow "The file is". */
  readonly name: string;
  readonly signature: RegExp;
  readonly isImage?: true;
  /** How to get at what is inside, where that is the same for every reader. */
  readonly hint?: string;
}

const HEAD_BYTES = 512;

const image = (name: string, signature: RegExp): Format => ({ name: `a ${name} image`, signature, isImage: true });
const packed = (name: string, signature: RegExp): Format => ({ name, signature, hint: 'Unpack it first.' });
const wrapped = (name: string, signature: RegExp): Format => ({
  name,
  signature,
  hint: 'Open it with the program that wrote it, and save only the data inside.',
});

export const PNG = image('PNG', /^\x89PNG/);
export const BMP = image('BMP', /^BM.{12}[\f(48@l|]\0\0\0/s);

/* eslint-disable no-control-regex -- Signatures are bytes. */
/** Each signature is long enough that a raw template will not have it by chance. */
const FORMATS: readonly Format[] = [
  PNG,
  BMP,
  image('JPEG', /^\xff\xd8\xff[\xe0\xe1\xdb\xee]/),
  image('JPEG 2000', /^\0\0\0\fjP {2}/),
  image('GIF', /^GIF8[79]a/),
  image('TIFF', /^(II\*\0|MM\0\*)/),
  image('WebP', /^RIFF.{4}WEBP/s),
  image('HEIF', /^.{4}ftyp(hei|avi|mif)/s),
  image('PGM', /^P[25]\s+(#|\d+\s+\d+\s)/),
  image('PPM', /^P[36]\s+(#|\d+\s+\d+\s)/),
  image('WSQ', /^\xff\xa0\xff[\xa2-\xa8]/),
  packed('a ZIP archive (as .npz, .xlsx and .docx files are)', /^PK(\x03\x04|\x05\x06)/),
  packed('a gzip archive', /^\x1f\x8b\x08[\0-\x1f]/),
  packed('a bzip2 archive', /^BZh[1-9]1AY/),
  packed('an xz archive', /^\xfd7zXZ/),
  packed('a Zstandard archive', /^\(\xb5\/\xfd/),
  packed('an LZ4 archive', /^\x04"M\x18/),
  packed('a 7-Zip archive', /^7z\xbc\xaf/),
  packed('a RAR archive', /^Rar!\x1a/),
  packed('a tar archive', /^.{257}ustar {0,2}\0/s),
  { name: 'a NumPy .npy array', signature: /^\x93NUMPY/, hint: "Save its bytes with `.astype('uint8').tofile(path)`." },
  wrapped('a Python pickle', /^\x80([\x04\x05]\x95.{3}\0{5}|\x03B..\0\0|[\x02\x03]([\]}]q\0|c[a-z_]{5}))/s),
  wrapped('a serialized Java object', /^\xac\xed\0\x05/),
  wrapped('a serialized .NET object', /^\0\x01\0\0\0\xff{4}\x01\0/),
  wrapped('a MATLAB file', /^MATLAB \d/),
  wrapped('an HDF5 file', /^\x89HDF/),
  wrapped('a Parquet file', /^PAR1\x15/),
  wrapped('an SQLite database', /^SQLite format/),
  wrapped('a property list', /^bplist0/),
  wrapped('a PDF document', /^%PDF-/),
  wrapped('an RTF document', /^\{\\rtf/),
  wrapped('an Office document', /^\xd0\xcf\x11\xe0/),
  wrapped('an Intel HEX file', /^:[\dA-F]{10,}\s+:[\dA-F]{10}/i),
  wrapped('a packet capture', /^(\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.{4}M<\+)/s),
  { name: 'an ISO or ANSI fingerprint record', signature: /^F[MI]R\0/ },
  { name: 'a key or certificate', signature: /^-----BEGIN [A-Z ]*(KEY|CERTIFICATE|PGP)|^ssh-(rsa|dss|ed25519) / },
  { name: 'a sound or video', signature: /^(RIFF.{4}(WAVE|AVI )|.{4}ftyp|OggS\0|fLaC)/s },
  { name: 'a program', signature: /^(\x7fELF|MZ\x90\0|\xca\xfe\xba\xbe|\0asm)/ },
  {
    name: "a macOS '._' companion file",
    signature: /^\0\x05\x16\x07/,
    hint: "Give the file whose name lacks the '._'.",
  },
];
/* eslint-enable no-control-regex */

/** The format that a file's first bytes announce. */
export function formatOf(file: Uint8Array | string): Format | undefined {
  const head = typeof file === 'string' ? file.slice(0, HEAD_BYTES) : latin1Of(file.subarray(0, HEAD_BYTES));
  return FORMATS.find(({ signature }) => signature.test(head));
}

/** The `format` field of one of our JSON files. Sorting the keys of a large file can move it to either end. */
export function ownFormatOf(file: Uint8Array | string): string | undefined {
  const ends = [file.slice(0, 8192), file.slice(-8192)].map(decodeText).join();
  return /"format"\s*:\s*"(r301t-(?:backup|simulator-flash))"/.exec(ends)?.[1];
}

function latin1Of(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}
