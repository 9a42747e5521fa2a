import { describeStoreContract } from '../store.contract';
import { MemoryStore } from './memory-store';

describeStoreContract('MemoryStore', () => {
  let now = 0;
  return { store: new MemoryStore({ now: () => now }), pass: (ms) => void (now += ms) };
});
