import type { RouterStatus } from '../../values/status';
import type { Table } from '../report/table';
import type { BackendTraffic, RecentRequest, WorkloadTraffic } from './activity';

export const OVERVIEW_FORMAT = 'signalbox.status/v1';

/** What `/status` on the admin port gives, and what the page and `signalbox status` are made from. */
export interface Overview {
  format: typeof OVERVIEW_FORMAT;
  /** Why it takes no requests, if it does not. */
  notReady?: string;
  /** Absent until the router has a configuration. */
  policy?: {
    name: string;
    namespace: string;
    floor?: { target?: number; relative?: number };
    budget?: { usd: number; whenSpent: string };
    /** The backends that requests are routed to. */
    selected: string[];
    /** The backends that have no replica because none is wanted. */
    scaledToZero?: string[];
    /** Whether people can review, at /review on the HTTP port. */
    hasReviewPage?: boolean;
    status: RouterStatus;
  };
  /** Whether it shares its state with other routers, so that its bill and its quality are the fleet's. */
  isShared?: boolean;
  /** This router's own, since it started. */
  since: number;
  traffic: BackendTraffic[];
  workloads?: WorkloadTraffic[];
  recent: RecentRequest[];
}

/** A question that a person has of a router, answered in words and figures. */
export interface Answer {
  question: string;
  /** In a word or a figure, for the questions that head the page. */
  short?: string;
  sentences: string[];
  /** Whose figures these are, and over what time. */
  scope?: string;
  table?: Table;
}

export type Policy = NonNullable<Overview['policy']>;
