import { commandButton } from '../../../cards/card.js';
import { auditChainCard } from '../../../cards/views/audit-chain.js';
import { verifyChain } from '../../../core/store/audit-chain.js';
import type { Answer, Call, Command, Services } from '../command.js';

export const auditVerify: Command = {
  name: 'audit verify',
  area: 'Work',
  summary: 'Check that no audit row was altered or removed.',
  roles: ['viewer'],
  example: 'audit verify',
  async run(_call: Call, { store }: Services): Promise<Answer> {
    const card = auditChainCard(await verifyChain(store.db));
    return { ...card, buttons: [commandButton('Read the log', 'audit')] };
  },
};
