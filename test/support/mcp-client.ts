import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { CLI } from '../../scripts/tools.js';

const open = [];
afterEach(() => Promise.all(open.splice(0).map((client) => client.close())));

/** The SDK's own client, connected to `pyguard mcp` in this workspace. */
export async function connectMcp(workspace, [command, ...args] = [process.execPath, CLI]) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command, args: [...args, 'mcp'], cwd: workspace.folder, env: workspace.variables }),
  );
  open.push(client);
  return { client, call: (name, values = {}) => client.callTool({ name, arguments: values }) };
}
