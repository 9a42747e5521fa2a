// What a router needs to serve one policy. Plain JSON, free of Kubernetes types.
import type { CompleteSpec } from './schema/backend';
import type { PolicySpec } from './schema/policy';

export const ROUTER_CONFIG_FORMAT = 1;

/** One pod of a backend, or its one URL. */
export interface Endpoint {
  /** The base URL, without a trailing slash: `http://10.1.2.3:8000/v1`. */
  url: string;
  /** `host:port`, unique within the backend. */
  address: string;
  pod?: string;
  node?: string;
  /** The Host header, when that is not the address. Only a backend's sole endpoint has one. */
  host?: string;
  /** For a Service's own address, the pods whose queues make up its queue. */
  behind?: Endpoint[];
}

export interface BackendConfig extends CompleteSpec {
  name: string;
  endpoints: Endpoint[];
  /** The Service in front of those pods, for a router that no longer hears which of them are ready. */
  fallback?: Endpoint;
  /** False for a backend that is only called by name, such as a judge, or only lends its server to a variant. */
  selected: boolean;
}

export interface RouterConfig {
  format: typeof ROUTER_CONFIG_FORMAT;
  /** A hash of everything else here. */
  version: string;
  namespace: string;
  name: string;
  policy: PolicySpec;
  /** Sorted by name. */
  backends: BackendConfig[];
}

/** Kept apart from `RouterConfig`, so that the configuration can be stored and logged. */
export interface RouterSecrets {
  /** By backend name. */
  backendKeys: Record<string, string>;
  /** When present, callers must show one of these. An empty list admits nobody. */
  clientKeys?: string[];
  /** Their names in the Secret, in the same order. */
  clientKeyNames?: string[];
  /** The client key with which a gateway may be handed backend keys: the Secret's entry named `gateway`. */
  gatewayKey?: string;
  /** Lets people read and review pairs of answers. */
  reviewKey?: string;
  tls?: { cert: string; key: string };
}
