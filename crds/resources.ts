import type { BackendSpec } from './schema/backend';
import type { PolicySpec } from './schema/policy';

export const GROUP = 'signalbox.dev';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;

export interface Metadata {
  name: string;
  namespace: string;
  labels?: Record<string, string>;
}

/** A resource that passed validation, with defaults applied. */
export interface Resource<Spec> {
  metadata: Metadata;
  spec: Spec;
}

export type LLMBackend = Resource<BackendSpec>;
export type RoutingPolicy = Resource<PolicySpec>;
