import { expect, test } from '@jest/globals';
import { judgeAge, judgeFreshness, judgeUnreadable } from '../../../src/sections/locks/judge-locks.js';

const NOW = new Date('2025-06-01');
const DAY = 86_400_000;
const ago = (days) => days && NOW.getTime() - days * DAY;
const LOCK = { file: 'uv.lock', relock: 'uv lock' };
const summary = ({ findings = [], skipped = [] }) =>
  [...findings.map(({ severity, message }) => `${severity} ${message}`), ...skipped.map(({ reason }) => reason)].join();

test.each([
  [{ time: ago(10), hidden: false }, undefined, /^$/],
  [{ time: ago(40), hidden: false }, 1, /last changed 40 days ago/],
  [{ time: ago(40), hidden: true }, undefined, /last changed at least 40 days ago/],
  [{ time: ago(1), hidden: true }, 5, /^$/],
  [{ time: ago(1), hidden: true }, 50, /this clone is shallow/],
  [undefined, 50, /The newest release in `uv.lock` came out 50 days ago/],
  [undefined, undefined, /git does not know it/],
])('with the change %j and a release %s days old, the age is %s', (change, newest, expected) => {
  expect(summary(judgeAge({ ...LOCK, newestRelease: () => ago(newest) }, change, 30 * DAY, NOW))).toMatch(expected);
});

test.each([
  ['stale', /^major `uv.lock` is stale: why/],
  ['older', /^info .* why and later reject it/],
  ['unknown', /^Could not tell whether/],
])('a lock that is %s is reported so', (state, expected) => {
  expect(summary(judgeFreshness(LOCK, { state, reason: 'why' }))).toMatch(expected);
});

test('a damaged lock is a finding, and one of a newer format is skipped', () => {
  const unread = { location: { file: 'uv.lock', line: 3 }, problem: 'why' };
  expect(summary(judgeUnreadable({ ...unread, newer: false }))).toBe('major `uv.lock` cannot be read at line 3: why.');
  expect(summary(judgeUnreadable({ ...unread, newer: true }))).toBe('`uv.lock` was not checked: why.');
});
