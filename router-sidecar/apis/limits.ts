const MIB = 1024 * 1024;

/** The data plane's limits, as stated in docs/reference/apis.md. They are chosen, not measured: far above ordinary use. */
export const LIMITS = {
  requestBytes: 32 * MIB,
  /** All request bodies that are still arriving, so that many large uploads cannot exhaust memory. */
  uploadingBytes: 256 * MIB,
  smallRequestBytes: 64 * 1024,
  jsonDepth: 128,
  jsonValues: 2_000_000,
  headerBytes: 64 * 1024,
  headersMs: 10_000,
  uploadMs: 120_000,
  connections: 20_000,
  /** A reply that is not streamed, or one event of a stream. */
  replyBytes: 128 * MIB,
  /** Events held back before the first content, while failover is still possible. */
  preambleBytes: MIB,
  /** Silence on a stream before a keep-alive: the interval that the standard for server-sent events suggests. */
  silenceMs: 15_000,
  stalledReaderMs: 300_000,
  batchRequests: 1024,
  topK: 8,
} as const;
