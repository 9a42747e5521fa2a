// The two kinds, as the API server knows them.
import type * as z from 'zod';
import { GROUP, VERSION } from './resources';
import { backendSpec } from './schema/backend';
import { policySpec } from './schema/combinations';
import { backendStatus, policyStatus } from './schema/status';
import { structuralSchemaOf } from './structural-schema';

interface Column {
  name: string;
  type: string;
  jsonPath: string;
  /** 1 shows the column only with `-o wide`. */
  priority?: 1;
}

export interface Definition {
  kind: string;
  plural: string;
  shortName: string;
  description: string;
  spec: z.ZodType;
  status: z.ZodType;
  columns: Column[];
  scale?: Record<string, string>;
}

const ready = (field: string): string => `.status.conditions[?(@.type=="Ready")].${field}`;
const READY: Column = { name: 'Ready', type: 'string', jsonPath: ready('status') };
const REASON: Column = { name: 'Reason', type: 'string', jsonPath: ready('reason') };
const AGE: Column = { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' };

const UPDATED: Column = { name: 'Updated', type: 'date', jsonPath: '.status.lastUpdateTime' };

export const DEFINITIONS: Definition[] = [
  {
    kind: 'LLMBackend',
    plural: 'llmbackends',
    shortName: 'llmb',
    description: 'One model that requests can be routed to: where it is served, what it costs and what it can do.',
    spec: backendSpec,
    status: backendStatus,
    columns: [
      { name: 'Model', type: 'string', jsonPath: '.status.model' },
      READY,
      { name: 'Pods', type: 'integer', jsonPath: '.status.readyEndpoints' },
      { name: 'Queue', type: 'integer', jsonPath: '.status.queueDepth' },
      { name: 'In-Flight', type: 'integer', jsonPath: '.status.inFlight' },
      { name: 'Limit', type: 'integer', jsonPath: '.status.concurrencyLimit' },
      { ...REASON, priority: 1 },
      { name: 'Variant-Of', type: 'string', jsonPath: '.spec.variantOf', priority: 1 },
      { name: 'Used', type: 'number', jsonPath: '.status.replicas.used', priority: 1 },
      { name: 'Desired', type: 'integer', jsonPath: '.status.replicas.desired', priority: 1 },
      AGE,
      UPDATED,
    ],
  },
  {
    kind: 'RoutingPolicy',
    plural: 'routingpolicies',
    shortName: 'rpol',
    description:
      'Routes requests among a set of LLMBackends, to meet a goal for quality, spend and waiting time. The operator runs routers for it.',
    spec: policySpec,
    status: policyStatus,
    columns: [
      { name: 'Mode', type: 'string', jsonPath: '.spec.router.mode' },
      READY,
      REASON,
      { name: 'Routers', type: 'string', jsonPath: '.status.routers' },
      { name: 'Quality', type: 'number', jsonPath: '.status.quality' },
      { name: 'Spent-USD', type: 'number', jsonPath: '.status.spentUsd' },
      { name: 'Saving', type: 'string', jsonPath: '.status.saving' },
      { name: 'Learning', type: 'string', jsonPath: '.status.learning.phase' },
      { name: 'Backends', type: 'integer', jsonPath: '.status.backends', priority: 1 },
      { name: 'URL', type: 'string', jsonPath: '.status.url', priority: 1 },
      { name: 'Low', type: 'number', jsonPath: '.status.servedQuality.low', priority: 1 },
      { name: 'High', type: 'number', jsonPath: '.status.servedQuality.high', priority: 1 },
      { name: 'Floor', type: 'string', jsonPath: '.status.servedQuality.verdict', priority: 1 },
      AGE,
      UPDATED,
    ],
    scale: {
      specReplicasPath: '.spec.router.replicas',
      statusReplicasPath: '.status.replicas',
      labelSelectorPath: '.status.selector',
    },
  },
];

export function customResourceDefinition(definition: Definition): Record<string, unknown> {
  const { kind, plural, shortName, description, columns, scale } = definition;
  const openAPIV3Schema = {
    type: 'object',
    description,
    required: ['spec'],
    properties: {
      apiVersion: { type: 'string' },
      kind: { type: 'string' },
      metadata: { type: 'object' },
      spec: { description: 'What you want.', ...structuralSchemaOf(definition.spec) },
      status: { description: 'What the operator last saw.', ...structuralSchemaOf(definition.status) },
    },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: { kind, plural, singular: kind.toLowerCase(), shortNames: [shortName], categories: ['signalbox'] },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {}, ...(scale && { scale }) },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}
