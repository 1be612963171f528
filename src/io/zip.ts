// Zip archives of stored or deflated members, with 64-bit sizes, read in memory.
import type { Task } from '../runtime/task.js';
import { crc32, expand } from './compression.js';
import { Source } from './source.js';
import { type Budget, VARIABLE_BYTES } from './variables.js';

export interface Member {
  name: string;
  /** Its size when expanded. */
  size: number;
  open(): Task<Source>;
}

/** A 32-bit field that holds this has its value in a zip64 record. */
const ELSEWHERE = 0xffffffff;

export function listZip(source: Source, budget: Budget): Member[] {
  const { bytes } = source;
  const damaged = (): Error => source.error('the zip archive is damaged or cut short');
  const uint = (at: number, size: 2 | 4 | 8): number => {
    if (at < 0 || at + size > bytes.length) throw damaged();
    return size === 8 ? Number(bytes.readBigUInt64LE(at)) : bytes.readUIntLE(at, size);
  };

  const tail = Math.max(0, bytes.length - 2 ** 16 - 22);
  const end = tail + bytes.subarray(tail).lastIndexOf('PK\x05\x06', undefined, 'latin1');
  if (end < tail) throw damaged();
  let [at, count] = [uint(end + 16, 4), uint(end + 10, 2)];
  if (end >= 20 && uint(end - 20, 4) === 0x07064b50)
    [at, count] = [48, 32].map((field) => uint(uint(end - 12, 8) + field, 8));

  const members: Member[] = [];
  for (let left = count; left > 0; left--) {
    budget.spend(VARIABLE_BYTES);
    if (uint(at, 4) !== 0x02014b50) throw damaged();
    const [encrypted, method, checksum] = [uint(at + 8, 2) & 1, uint(at + 10, 2), uint(at + 16, 4)];
    const extras = at + 46 + uint(at + 28, 2);
    const name = bytes.toString('utf8', at + 46, extras).replaceAll('\\', '/');
    let wide = extras;
    const [size, packedSize, header] = [24, 20, 42].map((field) => {
      if (uint(at + field, 4) !== ELSEWHERE) return uint(at + field, 4);
      if (wide === extras) wide = findZip64Record(extras, uint) - 4;
      wide += 8;
      return uint(wide, 8);
    });
    at = extras + uint(at + 30, 2) + uint(at + 32, 2);

    function* open(): Task<Source> {
      const start = header + 30 + uint(header + 26, 2) + uint(header + 28, 2);
      const packed = new Source(`${source.name} (${name})`, bytes.subarray(start, start + packedSize));
      if (encrypted || (method !== 0 && method !== 8)) throw packed.error('only stored and deflated members are read');
      budget.spend(size);
      const member = method === 0 ? packed : yield* expand(packed, 'inflateRaw', size);
      if (member.bytes.length !== size || (yield* crc32(member.bytes)) !== checksum) throw damaged();
      return member;
    }
    members.push({ name, size, open });
  }
  if (uint(at, 4) === 0x02014b50) throw damaged();
  return members;
}

/** Each extra record is a tag, a length and that many bytes; the one with 64-bit sizes has tag 1. */
function findZip64Record(start: number, uint: (at: number, size: 2) => number): number {
  let at = start;
  while (at < start + 2 ** 16 && uint(at, 2) !== 1) at += 4 + uint(at + 2, 2);
  return at;
}
