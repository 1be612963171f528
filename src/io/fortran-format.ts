// Expands Fortran formats such as (16I5), (1X,8I9) and (3(1P,E24.16)) into the fields of a line.

/** See native/io/cards.h. */
interface Field {
  skip: number;
  width: number;
  decimals: number;
  scale: number;
}

export interface Format {
  first: Field[];
  later: Field[];
}

type Item = { skip: number } | { scale: number } | { width: number; decimals: number };

const MOST_ITEMS = 10_000;
const TOKEN = /([+-]?\d{1,2})P|(\d{0,4})(?:(X)|(\()|(I|E[SN]?|[DFG])(\d{1,4})(?:\.(\d{1,3})(?:E\d)?)?)|(\))|[,:]/iy;

/** The formats on a line, up to the first that is not understood. */
export function parseFormats(line: string): Format[] {
  const text = line.replace(/\s/g, '');
  const formats: Format[] = [];
  const groups: Array<{ repeat: number; items: Item[] }> = [];
  let lastGroup = 0;
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match) break;
    const [, scale, count, skip, open, letter, width, decimals = 0, close] = match;
    const repeat = Number(count || 1);
    const items = groups.at(-1)?.items;
    if (open) {
      if (groups.length <= 1) lastGroup = items?.length ?? 0;
      groups.push({ repeat, items: [] });
    } else if (!items || repeat + items.length > MOST_ITEMS || Number(width) === 0) break;
    else if (scale) items.push({ scale: Number(scale) });
    else if (skip) items.push({ skip: repeat });
    else if (letter)
      items.push(...Array(repeat).fill({ width: Number(width), decimals: /i/i.test(letter) ? 0 : Number(decimals) }));
    else if (close) {
      const times = groups.pop()?.repeat ?? 1;
      const outer = groups.at(-1)?.items;
      if (times * items.length + (outer?.length ?? 0) > MOST_ITEMS) break;
      for (let p = 0; outer && p < times; p++) outer.push(...items);
      if (outer) continue;
      const first = fieldsOf(items, 0);
      const later = fieldsOf(items.slice(lastGroup), first.at(-1)?.scale ?? 0);
      if (later.length === 0) break;
      formats.push({ first, later });
    }
  }
  return formats;
}

/** A scale factor holds until the next. */
function fieldsOf(items: Item[], initialScale: number): Field[] {
  const fields: Field[] = [];
  let [skip, scale] = [0, initialScale];
  for (const item of items) {
    if ('skip' in item) skip += item.skip;
    else if ('scale' in item) scale = item.scale;
    else {
      fields.push({ ...item, skip, scale });
      skip = 0;
    }
  }
  return fields;
}
