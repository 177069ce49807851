/** Removes the user info, query and fragment of every URL in a text: any of them can hold a credential. */
export function redactUrls(text: string): string {
  if (!text.includes('://')) return text;
  return text.replace(/:\/\/[^\s"`<>]+/g, (url) => {
    // A password can hold any character, so only a port may follow a colon before the path begins.
    const hasPassword = /^:\/\/[^/@:[]*:(?!\d*(?:[/?#]|$))[^@]*@/.exec(url)?.[0].length ?? 3;
    return `://${url
      .slice(hasPassword)
      .replace(/^[^/?#]*@/, '')
      .replace(/[?#].*/, '')}`;
  });
}

export function withoutTrailingSlashes(url: string): string {
  return url.replace(/(?<!\/)\/+$/, '');
}

/** The same text for all ways of writing the URL of one index or repository. */
export function comparableUrl(url: string): string {
  return withoutTrailingSlashes(redactUrls(url)).toLowerCase();
}

/** Text that is not validly encoded stays as it is. */
export function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
