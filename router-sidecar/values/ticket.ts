// A decision's id carries all that its feedback or report will need, so no router remembers decisions.

/** The flags of a ticket. */
export const COUNTS_TOWARD_FLOOR = 1;
export const TEACHES = 2;
export const DETACHED = 4;
/** The judge may grade it too. */
export const JUDGED = 8;
/** Its side of a rollout. */
export const ON_SIDE = { routed: 16, reference: 32 } as const;

export interface Ticket {
  /** The deciding router, as 16 hex digits, and its number for the admission. Together they name the lease. */
  router: string;
  serial: number;
  /** Unix milliseconds. */
  issuedAt: number;
  flags: number;
  /** Digests, of 8 hex digits each, of the backend with its model, and of the context space. */
  backend: string;
  space: string;
  /** What the predictor said, and the forecast after corrections. */
  baseQuality: number;
  baseTokens: number;
  quality: number;
  /** A 1, then the context, which comes back rounded to a byte for each number. */
  inputs: Float64Array;
}

const FORMAT = 1;
const HEADER_BYTES = 46;

/** Leaves `spareBytes` at the end for the seal. */
export function packTicket(ticket: Ticket, spareBytes: number): Buffer {
  const { inputs } = ticket;
  let largest = 1e-9;
  for (let at = 1; at < inputs.length; at++) largest = Math.max(largest, Math.abs(inputs[at]));
  const bytes = Buffer.allocUnsafe(HEADER_BYTES + inputs.length - 1 + spareBytes);
  bytes[0] = FORMAT;
  bytes.write(ticket.router + ticket.backend + ticket.space, 1, 'hex');
  bytes.writeUIntLE(ticket.serial, 17, 6);
  bytes.writeUIntLE(Math.floor(ticket.issuedAt), 23, 6);
  bytes[29] = ticket.flags;
  bytes.writeFloatLE(ticket.baseQuality, 30);
  bytes.writeFloatLE(ticket.baseTokens, 34);
  bytes.writeFloatLE(ticket.quality, 38);
  bytes.writeFloatLE(largest, 42);
  for (let at = 1; at < inputs.length; at++) bytes[HEADER_BYTES + at - 1] = Math.round((127 * inputs[at]) / largest);
  return bytes;
}

/** Undefined when the bytes are not a ticket. Nothing in it can be trusted until the seal is checked. */
export function unpackTicket(bytes: Buffer): Ticket | undefined {
  if (bytes.length < HEADER_BYTES || bytes[0] !== FORMAT) return undefined;
  const step = bytes.readFloatLE(42) / 127;
  const inputs = new Float64Array(1 + bytes.length - HEADER_BYTES).fill(1);
  for (let at = 1; at < inputs.length; at++) inputs[at] = step * bytes.readInt8(HEADER_BYTES + at - 1);
  return {
    router: bytes.toString('hex', 1, 9),
    backend: bytes.toString('hex', 9, 13),
    space: bytes.toString('hex', 13, 17),
    serial: bytes.readUIntLE(17, 6),
    issuedAt: bytes.readUIntLE(23, 6),
    flags: bytes[29],
    baseQuality: bytes.readFloatLE(30),
    baseTokens: bytes.readFloatLE(34),
    quality: bytes.readFloatLE(38),
    inputs,
  };
}
