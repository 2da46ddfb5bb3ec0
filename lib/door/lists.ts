// What a door says of how it has read a member list.

/** What a column can be read as. A first and a last name are joined, and `active` is the opposite of `suspended`. */
export const LIST_FIELDS = [
  'name',
  'first-name',
  'last-name',
  'id',
  'number',
  'groups',
  'from',
  'until',
  'suspended',
  'active',
] as const;
export type ListField = (typeof LIST_FIELDS)[number];

export interface ListReading {
  /** In the list's order. One that is not read has no `field`, and is `unsettled` if the import is refused for it. */
  readonly columns: readonly { readonly title: string; readonly field?: ListField; readonly unsettled?: true }[];
  readonly ignoredColumns: readonly string[];
  /** Present if the file's code page was guessed. */
  readonly encoding?: string;
  /** Of a workbook: the sheet that was read, and the others that have a list. */
  readonly sheet?: string;
  readonly ignoredSheets?: readonly string[];
}
