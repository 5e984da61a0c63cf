const STATUSES = ['OK', 'ISSUE', 'FIXED', 'SKIPPED', 'ERROR'] as const;

/** `ERROR` is our error marker: a detection that cannot decide prints it and still exits 0. */
type SummaryStatus = (typeof STATUSES)[number];

export interface SummaryLine {
  status: SummaryStatus;
  /** The recipe's name, ending in `-undo` for its undo pair. */
  recipe: string;
  values: Record<string, string>;
}

/** Reads `<STATUS> <recipe> key=value…` from a script's last line. Any other output is undefined. */
export function parseSummaryLine(text: string): SummaryLine | undefined {
  const lastLine =
    text
      .trim()
      .split(/[\r\n]/)
      .at(-1) ?? '';
  const [word, recipe = '', ...pairs] = lastLine.trim().split(/ +/);
  const status = STATUSES.find((known) => known === word);
  if (!status || !/^[a-z][a-z0-9-]*$/.test(recipe)) return undefined;
  if (!pairs.every((pair) => /^[A-Za-z]\w*=\S*$/.test(pair))) return undefined;
  const entries = pairs.map((pair) => {
    const at = pair.indexOf('=');
    return [pair.slice(0, at), pair.slice(at + 1)];
  });
  return { status, recipe, values: Object.fromEntries(entries) };
}
