import { buildInfo, configure } from 'eigenpack';
import { expect, test } from 'vitest';
import { version } from '../../package.json';

test('buildInfo names the libraries in use', () => {
  const info = buildInfo();
  expect(info.version).toBe(version);
  expect(info.lapack).toMatch(/^3\.\d+\.\d+$/);
  expect(info.superlu).toMatch(/^\d+\.\d+\.\d+$/);
  expect(info.arpack).toMatch(info.libraries === 'bundled' ? /^3\.\d+\.\d+$/ : /^(3\.|unknown)/);
  expect(info.threads).toBe(configure().threads);
});
