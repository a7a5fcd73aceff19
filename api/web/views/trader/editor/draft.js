// Unsent typing is kept in the tab, so that a reload or a look at another view loses nothing.

import { session } from "../../../core/session.js";

const keyOf = (place) => `draft ${session.viewer.participant.code} ${place}`;

export const keptDraft = (place) => JSON.parse(sessionStorage.getItem(keyOf(place)));
export const forgetDraft = (place) => sessionStorage.removeItem(keyOf(place));

export function keepDraft(place, draft) {
  try {
    sessionStorage.setItem(keyOf(place), JSON.stringify(draft));
  } catch {
    // The tab's storage is full. An older copy must not come back in place of this one.
    forgetDraft(place);
  }
}
