import { testConfig } from '../../crds/config.fixture';
import type { RouterBundle } from './bundle';

export function testBundle(revision: number, backends: Record<string, object> = { a: {} }): RouterBundle {
  return { format: 1, revision, config: testConfig(backends), secrets: { backendKeys: { a: 'private' } } };
}
