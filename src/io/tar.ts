// Lists the plain files of a tar archive, as views of its bytes.
import type { Task } from '../runtime/task.js';
import { Source } from './source.js';
import { type Budget, VARIABLE_BYTES } from './variables.js';
import type { Member } from './zip.js';

const BLOCK = 512;

const field = (block: Buffer, start: number, length: number): string =>
  block.toString('utf8', start, start + length).split('\0')[0];

function octal(block: Buffer, start: number, length: number): number {
  const digits = field(block, start, length).trim();
  return /^[0-7]+$/.test(digits) ? Number.parseInt(digits, 8) : Number.NaN;
}

/** The checksum counts its own eight bytes as spaces. */
function isHeader(block: Buffer): boolean {
  if (block.length < BLOCK || !block.includes(0)) return false;
  return octal(block, 148, 8) === block.reduce((sum, byte, p) => sum + (p >= 148 && p < 156 ? 32 : byte), 0);
}

export function isTar({ bytes }: Source): boolean {
  return isHeader(bytes.subarray(0, BLOCK));
}

export function listTar(source: Source, budget: Budget): Member[] {
  const { bytes } = source;
  const members: Member[] = [];
  let longName: string | undefined;
  for (let at = 0; at < bytes.length && bytes[at] !== 0; ) {
    const block = bytes.subarray(at, at + BLOCK);
    const size = octal(block, 124, 12);
    const data = bytes.subarray(at + BLOCK, at + BLOCK + size);
    if (!isHeader(block) || data.length !== size) throw source.error('the tar archive is damaged or cut short');
    at += BLOCK * (1 + Math.ceil(size / BLOCK));
    // GNU's type L and POSIX's type x give the next file's name.
    const type = field(block, 156, 1);
    if (type === 'L') longName = field(data, 0, 4096);
    else if (type === 'x') longName = /^\d+ path=(.*)$/m.exec(field(data, 0, 8192))?.[1];
    else {
      const prefix = field(block, 257, 6) === 'ustar' ? field(block, 345, 155) : '';
      const name = (longName ?? (prefix && `${prefix}/`) + field(block, 0, 100)).replace(/^\.\//, '');
      longName = undefined;
      if (type !== '0' && type !== '') continue;
      budget.spend(VARIABLE_BYTES);
      // biome-ignore lint/correctness/useYield: a zip member's task does yield
      function* open(): Task<Source> {
        return new Source(`${source.name} (${name})`, data);
      }
      members.push({ name, size, open });
    }
  }
  return members;
}
