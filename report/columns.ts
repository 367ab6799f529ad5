/** The columns that every file of results has, beside one for each parameter and marginal. */
export const IDENTITY_COLUMNS = ["model", "domain", "method", "optimizer"];
export const RESULT_COLUMNS = ["status", "log_z", "gap", "iterations", "ms", "kind", "rho"];
export const TIMING_COLUMNS = ["ms_mad", "ms_min", "ms_max", "samples", "rss_mb"];

export const RESERVED_COLUMNS = [
  ...IDENTITY_COLUMNS,
  ...RESULT_COLUMNS,
  ...TIMING_COLUMNS,
  "log_likelihood",
  "message",
];

/** The reserved columns that hold words. A domain is a number or words. */
export const TEXT_COLUMNS = ["model", "method", "optimizer", "status", "kind", "rho", "message"];

export const STATUSES = [
  "ok",
  "not-converged",
  "timeout",
  "unsupported",
  "error",
  "contradicted",
] as const;
