import { serveMcp } from '../../mcp/server.js';
import { type Handler } from '../handler.js';

export const handleMcp: Handler = (session) => {
  serveMcp(session);
  // The process lives on until the client closes its input.
  return 0;
};
