// Brings text to UTF-8, which is what the scanners read. One-byte code pages need nothing: their digits are ASCII.
import { pause, type Task } from '../runtime/task.js';
import { joinBytes, STEP } from './bytes.js';
import { Source } from './source.js';

export function* asUtf8(source: Source): Task<Source> {
  const { name, bytes } = source;
  if (source.startsWith('\xef\xbb\xbf')) return new Source(name, bytes.subarray(3));
  if (source.startsWith('\xff\xfe\0\0') || source.startsWith('\0\0\xfe\xff')) {
    throw source.error('the text is in UTF-32. Save it as UTF-8 or UTF-16');
  }
  const order = byteOrder(source);
  if (!order) return source;
  if (bytes.length % 2 !== 0) throw source.error('the UTF-16 text ends in the middle of a character');
  const decoder = new TextDecoder('utf-16le');
  const parts: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += STEP) {
    const part = bytes.subarray(start, start + STEP);
    parts.push(Buffer.from(decoder.decode(order === 'big' ? part.swap16() : part, { stream: true })));
    yield* pause();
  }
  return new Source(name, yield* joinBytes(parts, name));
}

/** The text inside a Markdown code fence, with its lines numbered as before. Other text is returned as it is. */
export function unfenced(source: Source): Source {
  const { name, bytes } = source;
  const opening = /^(```[\w+-]*)[ \t]*[\r\n]/.exec(source.head(0))?.[1];
  const tailStart = Math.max(opening?.length ?? 0, bytes.length - 64);
  const closing = opening ? source.head(tailStart).search(/```\s*$/) : -1;
  if (!opening || closing < 0) return source;
  return new Source(name, bytes.subarray(opening.length, tailStart + closing));
}

/** Without a byte-order mark, UTF-16 shows itself by the zero that is half of most characters. */
function byteOrder(source: Source): 'little' | 'big' | undefined {
  if (source.startsWith('\xff\xfe')) return 'little';
  if (source.startsWith('\xfe\xff')) return 'big';
  const head = source.bytes.subarray(0, 512);
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, p) => byte === 0 && p % 2 === parity).length);
  if (Math.max(even, odd) <= head.length / 4 || Math.min(even, odd) > head.length / 32) return undefined;
  return odd > even ? 'little' : 'big';
}
