import type { Backend } from './backend';

/** Says that routing would send a request to a backend that is paid for by the hour, if it had room. */
export interface Wanted {
  backend: Backend;
  /** Where the request can go instead without breaking the floor, if anywhere. */
  fallback?: Backend;
  /** What it would cost there, in money and in quality, as a multiple of the replica time that it takes here. */
  worth: number;
}
