// The filters that name a product.

import { query } from "../../core/api.js";

export const TYPES = [["OPTION", "Option"], ["OBLIGATION", "Obligation"]];
export const ANY = ["", "Any"];

export const hubOptions = async () => (await query("{ hubs { code name } }")).hubs.map(({ code, name }) => [code, `${code} · ${name}`]);
