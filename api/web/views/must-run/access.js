// Who takes part in the must-run auction.

import { can } from "../../core/session.js";

export const MEMBERS = ["bidder", "non-bidder"];
export const READERS = [...MEMBERS, "clearing-manager", "operator", "authority"];

/**
 * Officials, and participants that have one of these roles.
 * @param {...string} roles
 * @returns {(viewer: { participant?: { roles: string[] } | null } | null) => boolean}
 */
export function takesPart(...roles) {
  return (viewer) => {
    const participant = viewer?.participant;
    return can(...READERS) && (!participant || roles.some((role) => participant.roles.includes(role)));
  };
}
