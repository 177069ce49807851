/** How uv, pip, Poetry and PDM say that a server was not reached, or gave an error of its own. */
const OUTAGE = new RegExp(
  [
    String.raw`\b(?:429|5\d\d) (?:Server|Client|Service|Internal|Bad Gateway|Gateway|Too Many|error responses)`,
    String.raw`\b(?:HTTP error|status code|server error) \(?'?(?:429|5\d\d)\b`,
    'error sending request|Request failed after|Max retries exceeded|All attempts to connect',
    'Connection (?:refused|reset|aborted|broken)|(?:Read|operation) timed out|IncompleteRead|error decoding response body',
  ].join('|'),
  'i',
);

/** Such a failure says nothing about the release that was being fetched. */
export function isOutage(installerOutput: string): boolean {
  return OUTAGE.test(installerOutput.replace(/\s*│?\s+/g, ' '));
}
