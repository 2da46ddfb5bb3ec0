const MIB = 1_048_576;

/** The largest file of each kind that is read, in bytes. Check a file's size against it before loading the file. */
export const MAX_FILE_BYTES: {
  /** 128 MiB. 1700 of the largest templates take 27 MiB in UTF-16. */
  readonly backup: number;
  /** 1 MiB. The largest template takes 48 KiB as a C array in UTF-16. */
  readonly template: number;
  /** 16 MiB. The largest image takes under 1 MiB uncompressed, which leaves room for an editor's metadata. */
  readonly image: number;
} = { backup: 134_217_728, template: 1_048_576, image: 16_777_216 };

export function limitText(kind: keyof typeof MAX_FILE_BYTES): string {
  return `${MAX_FILE_BYTES[kind] / MIB} MiB`;
}
