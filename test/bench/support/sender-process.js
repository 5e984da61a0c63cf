// Posts the chat platforms' requests and times them. The stand-ins' process also serves, receives and
// decrypts gigabytes, and its own stalls would count as the bot's.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { connect } from './calls.js';

connect(process, {
  async post({ url, headers, body }) {
    const started = performance.now();
    // With no agent, each request has a new connection.
    const sent = request(url, { method: 'POST', headers, agent: false }).end(body);
    const [response] = await once(sent, 'response');
    const answer = await text(response);
    return { status: response.statusCode, body: answer, milliseconds: performance.now() - started };
  },
});

process.on('disconnect', () => process.exit());
