import { redactUrls } from '../base/urls.js';
import type { Source } from './snapshot-schema.js';

/** The source that a requirement's URL or path names. A branch or a tag is no commit, since it can move. */
export function sourceOfUrl(url: string): Source {
  if (!/^(?!file:)[\w+]+:\/\//.test(url)) return { type: 'path' };
  const [, vcs, bareUrl = url] = /^(?:(git|hg|svn|bzr)\+)?(.*)/.exec(url) ?? [];
  const location = redactUrls(bareUrl);
  if (!vcs) return { type: 'url', location };
  return { type: 'vcs', location: location.replace(/@[^@]*$/, ''), commit: /@([\da-f]{7,64})$/.exec(location)?.[1] };
}
