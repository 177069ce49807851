import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import type { Table } from '../base/collections.js';
import { describeError } from '../base/errors.js';
import { VERSION } from '../base/product.js';
import { safeJson } from '../base/text.js';
import { openSession, type Session, withSettings } from '../commands/session.js';
import { OPTION_NAMES } from '../config/options.js';
import { MCP_TOOLS } from './tool-table.js';

/** Serves the Model Context Protocol on standard input and output. */
export function serveMcp(session: Session): void {
  serveStdio(() => {
    const server = new McpServer({ name: 'pyguard', version: VERSION });
    for (const [name, { description, input, output, usesNetwork = false, run }] of Object.entries(MCP_TOOLS)) {
      const annotations = { readOnlyHint: true, idempotentHint: true, openWorldHint: usesNetwork };
      const schemas = { inputSchema: toStandardJsonSchema(input), outputSchema: toStandardJsonSchema(output) };
      server.registerTool(name, { description, annotations, ...schemas }, async (args) => {
        try {
          const text = safeJson(await run(await readOnlySession(session), args));
          return { content: [{ type: 'text', text }], structuredContent: JSON.parse(text) as Table };
        } catch (error) {
          return { content: [{ type: 'text', text: describeError(error) }], isError: true };
        }
      });
    }
    return server;
  });
}

/**
 * Each call reads the settings and the files anew, under the flags that the server was started with. Whatever would
 * run a package's code or write a file is off, wherever it is set.
 */
async function readOnlySession(started: Session): Promise<Session> {
  const flags = OPTION_NAMES.filter((name) => started.origins[name]?.layer === 'argument');
  const values = Object.fromEntries(flags.map((name) => [name, started.settings[name]]));
  const session = await openSession(
    { values, origin: (name) => ({ layer: 'argument', label: `--${name}` }) },
    { ...started, now: new Date() },
  );
  return withSettings(session, { smoke: false, 'build-sdists': false, cache: false });
}
