import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { describeError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { send } from '../../src/io/http.js';
import { GitLab } from '../support/gitlab.js';

test('a fault of the machine is named, and only a bug asks to be reported', () => {
  const full = Object.assign(new Error('ENOSPC: write'), { code: 'ENOSPC' });
  expect(describeError(full)).toBe('Could not continue: the disk is full (ENOSPC: write).');
  expect(describeError(new TypeError('x is not a function'))).toContain('Please report it');
});

test.each(['identity', 'gzip'])('a reply over the limit, sent as %s, is refused with the limit', async (encoding) => {
  const gitlab = await new GitLab().start();
  const body = Buffer.alloc(LIMITS.replyBytes + 1);
  gitlab.intercept = () => ({
    body: encoding === 'gzip' ? gzipSync(body) : body,
    headers: { 'content-encoding': encoding },
  });
  await expect(send({ url: gitlab.url }, { variables: {}, seconds: 60 })).rejects.toThrow(
    'larger than 128 MB, the limit',
  );
});
