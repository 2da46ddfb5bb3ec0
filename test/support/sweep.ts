/** One test at two sizes: the short one for `npm test`, and the whole one for `npm run test:sweeps`. */
export function sweep<Size>(
  title: string,
  { short, whole }: Record<'short' | 'whole', Size>,
  test: (size: Size) => unknown,
) {
  it(title, () => test(short));
  it(`${title} @sweep`, () => test(whole));
}
