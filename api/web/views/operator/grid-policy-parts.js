import { query } from "../../core/api.js";

const POLICY = `query ($version: Int) { gridPolicy(version: $version) {
  version setAt hvdcNorthMw hvdcSouthMw leastOutageHours includeTentativeOutages ignoredBlocks
  horizons { fromMonths scaling hvdcScaling }
  hubWeights { hub node weight }
  adjustments { period scaling hvdcScaling hvdcNorthMw hvdcSouthMw outages }
} }`;

/** With no version, the one in force. */
export const gridPolicy = async (version) => (await query(POLICY, { version })).gridPolicy;
