/** The sections of a file for Python's configparser, with indented lines joined to the value above. */
export function parseIni(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let section = new Map<string, string>();
  let key = '';
  for (const line of text.split('\n')) {
    const content = line.trim();
    if (!content || /^[#;]/.test(content)) continue;
    const separator = content.search(/[=:]/);
    if (key && /^\s/.test(line)) {
      section.set(key, `${section.get(key) ?? ''}\n${content}`);
    } else if (content.startsWith('[')) {
      section = new Map<string, string>();
      key = '';
      sections.set(content.slice(1, content.indexOf(']')), section);
    } else if (separator > 0) {
      key = content.slice(0, separator).trim().toLowerCase().replaceAll('_', '-');
      section.set(key, content.slice(separator + 1).trim());
    }
  }
  return sections;
}
