import { defineRule } from '../rule.js';

export const LOCK_RULES = {
  'lock-stale': defineRule(
    'locks',
    'major',
    'The lock no longer matches its manifest. A lock that only an older release of its tool accepts is info.',
  ),
  'lock-unreadable': defineRule(
    'locks',
    'major',
    'The lock has conflict markers, is cut off, or is otherwise damaged.',
  ),
  'lock-old': defineRule('locks', 'major', 'The lock has not changed for longer than `max-lock-age`.'),
};
