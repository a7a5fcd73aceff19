import { query } from "../../core/api.js";

const POLICY = `query ($version: Int) { gridPolicy(version: $version) {
  version setAt hvdcNorthMw hvdcSouthMw leastOutageHours includeTentativeOutages ignoredBlocks contingencies unmonitored
  assetRules { out scaling hvdcScaling hvdcNorthMw hvdcSouthMw }
  horizons { fromMonths scaling hvdcScaling }
  hubWeights { hub node weight }
  adjustments { period scaling hvdcScaling hvdcNorthMw hvdcSouthMw outages }
} }`;

export const CONTINGENCIES = { CIRCUITS: "Whole circuits", BRANCHES: "Single branches" };

/** With no version, the one in force. */
export const gridPolicy = async (version) => (await query(POLICY, { version })).gridPolicy;
